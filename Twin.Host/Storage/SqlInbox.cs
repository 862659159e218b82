using System.Data.Common;
using System.Security.Cryptography;

namespace Twin.Host.Storage;

/// <summary>
/// The fleet's inbox: what an outside broker has handed over, from when it is acknowledged until it has been acted on. One node
/// reads it at a time. Each write shows that node's epoch, and gives false if another node has claimed the inbox since.
/// </summary>
internal sealed class SqlInbox(JournalStore store, bool isShared)
{
    private const int FleetNameLength = 12;

    /// <summary>Whether other nodes use the same store.</summary>
    public bool IsShared => isShared;

    public static void CreateTables(DbSession session, ColumnTypes types)
    {
        session.ExecuteEach($"""
            CREATE TABLE twin_inbox (
              position BIGINT PRIMARY KEY, packet_id INTEGER NOT NULL, topic TEXT NOT NULL, payload {types.Blob} NOT NULL,
              arrived_at BIGINT NOT NULL, expiry BIGINT, traceparent TEXT, retain INTEGER NOT NULL, done INTEGER NOT NULL);
            CREATE TABLE twin_inbox_lease (
              fleet TEXT NOT NULL, epoch BIGINT NOT NULL, beat BIGINT NOT NULL, head BIGINT NOT NULL, confirmed BIGINT NOT NULL,
              filters TEXT NOT NULL)
            """);
        var fleet = RandomNumberGenerator.GetHexString(FleetNameLength, lowercase: true);
        session.Execute("INSERT INTO twin_inbox_lease VALUES ($1, 0, 0, 0, 0, '')", fleet);
    }

    public Task<InboxLease> ReadLeaseAsync() => store.Reader.RunAsync(ReadLease);

    /// <returns>The new lease; null if its holder has shown life since it was seen, or another node was quicker.</returns>
    public Task<InboxLease?> ClaimAsync(InboxLease seen) => store.Writer.RunAsync(session =>
    {
        // A frozen reader may hold the row's lock, and waiting for it would hold up this node's journal.
        store.Database.EvictStalledWriters(session);
        var isFree = !isShared || session.Exists("SELECT epoch FROM twin_inbox_lease FOR UPDATE SKIP LOCKED");
        const string Claim = "UPDATE twin_inbox_lease SET epoch = epoch + 1, beat = 1 WHERE epoch = $1 AND beat = $2 RETURNING 1";
        var isClaimed = isFree && session.Exists(Claim, seen.Epoch, seen.Beat);
        return isClaimed ? ReadLease(session) : null;
    });

    public Task<List<InboxRow>> ReadAllAsync() => store.Reader.RunAsync(session => session.Query(
        "SELECT position, packet_id, topic, payload, arrived_at, expiry, traceparent, retain, done FROM twin_inbox ORDER BY 1",
        ReadRow));

    /// <summary>It may be repeated when it is not known whether it was committed.</summary>
    public Task<bool> AppendAsync(long epoch, IReadOnlyList<InboxRow> rows) => store.Writer.RunAsync(session =>
    {
        if (!session.Exists("UPDATE twin_inbox_lease SET head = $2 WHERE epoch = $1 RETURNING 1", epoch, rows[^1].Position))
        {
            return false;
        }

        foreach (var row in rows)
        {
            session.Execute(
                "INSERT INTO twin_inbox VALUES ($1, $2, $3, $4, $5, $6, $7, $8, 0) ON CONFLICT DO NOTHING",
                row.Position, row.PacketId, row.Topic, row.Payload, JournalSchema.ToUnixMicroseconds(row.ArrivedAt),
                row.ExpirySeconds, row.Traceparent, row.Retain ? 1 : 0);
        }

        return true;
    });

    /// <summary>Stores the lease but for its head, marks messages as done, and deletes those that cannot come again.</summary>
    public Task<bool> UpdateAsync(InboxLease lease, IReadOnlyList<long> donePositions) => store.Writer.RunAsync(session =>
    {
        const string Update = "UPDATE twin_inbox_lease SET beat = $2, confirmed = $3, filters = $4 WHERE epoch = $1 RETURNING 1";
        if (!session.Exists(Update, lease.Epoch, lease.Beat, lease.Confirmed, string.Join('\n', lease.Filters)))
        {
            return false;
        }

        // Within a run of consecutive positions, each exceeds its index by the same amount.
        foreach (var run in donePositions.Order().Index().GroupBy(done => done.Item - done.Index, done => done.Item))
        {
            session.Execute("UPDATE twin_inbox SET done = 1 WHERE position BETWEEN $1 AND $2", run.First(), run.Last());
        }

        session.Execute("DELETE FROM twin_inbox WHERE position <= $1 AND done = 1", lease.Confirmed);
        return true;
    });

    private static InboxLease ReadLease(DbSession session)
    {
        var rows = session.Query(
            "SELECT fleet, epoch, beat, head, confirmed, filters FROM twin_inbox_lease",
            row => new InboxLease(
                row.GetString(0), row.GetInt64(1), row.GetInt64(2), row.GetInt64(3), row.GetInt64(4),
                [.. row.GetString(5).Split('\n', StringSplitOptions.RemoveEmptyEntries)]));
        return rows[0];
    }

    private static InboxRow ReadRow(DbDataReader row)
    {
        var arrivedAt = JournalSchema.FromUnixMicroseconds(row.GetInt64(4));
        return new InboxRow(row.GetInt64(0), row.GetInt32(1), row.GetString(2), row.GetFieldValue<byte[]>(3), arrivedAt)
        {
            ExpirySeconds = row.IsDBNull(5) ? null : row.GetInt64(5),
            Traceparent = row.IsDBNull(6) ? null : row.GetString(6),
            Retain = row.GetInt32(7) == 1,
            IsDone = row.GetInt32(8) == 1,
        };
    }
}
