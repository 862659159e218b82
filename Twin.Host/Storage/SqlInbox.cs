using System.Data.Common;
using System.Security.Cryptography;
using Twin.Actors.Fleets;
using Twin.Actors.Mirrors.Intake;

namespace Twin.Host.Storage;

/// <summary>
/// The fleet's inbox: what an outside broker has handed over, from when it is acknowledged until it has been acted on. One node
/// at a time reads each session. Each write shows that node's epoch, and gives false if another has claimed the session since.
/// </summary>
internal sealed class SqlInbox(JournalStore store, bool isShared)
{
    /// <summary>Before the claims, which come last and never wait. So two nodes that swap sessions cannot deadlock.</summary>
    public const int WriteLockOrder = int.MaxValue - 1;

    private const int FleetNameLength = 12;

    private const string SelectLeases =
        "SELECT fleet, epoch, beat, head, confirmed, filters, part, split, place, reached FROM twin_inbox_lease";

    private readonly PartitionInboxWrites partitionWrites = new(store.Writer);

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

    public static void AddPartitionSessions(DbSession session)
    {
        session.ExecuteEach($"""
            ALTER TABLE twin_inbox ADD COLUMN place BIGINT;
            ALTER TABLE twin_inbox_lease ADD COLUMN part INTEGER NOT NULL DEFAULT {InboxLease.NoPartition};
            ALTER TABLE twin_inbox_lease ADD COLUMN split TEXT NOT NULL DEFAULT '';
            ALTER TABLE twin_inbox_lease ADD COLUMN place BIGINT NOT NULL DEFAULT 0;
            ALTER TABLE twin_inbox_lease ADD COLUMN reached BIGINT NOT NULL DEFAULT 0;
            INSERT INTO twin_inbox_lease
              SELECT fleet, 0, 0, (p.part + 1) * {InboxStamp.PositionsPerSession}, 0, '', p.part, '', 0, 0
              FROM twin_inbox_lease, twin_partitions p;
            CREATE UNIQUE INDEX twin_inbox_lease_by_part ON twin_inbox_lease (part)
            """);
    }

    public Task<InboxLease> ReadLeaseAsync(int partition = InboxLease.NoPartition) =>
        store.Reader.RunAsync(session => ReadLease(session, partition));

    public Task<InboxLeases> ReadLeasesAsync() => store.Reader.RunAsync(session =>
    {
        var all = session.Query($"{SelectLeases} ORDER BY part", ReadLeaseRow);
        return new InboxLeases(all[0], [.. all.Skip(1)]);
    });

    /// <returns>The new lease; null if its holder has shown life since it was seen, or another node was quicker.</returns>
    public Task<InboxLease?> ClaimAsync(InboxLease seen) => store.Writer.RunAsync(session =>
    {
        // A frozen reader may hold the row's lock, and waiting for it would hold up this node's journal.
        store.Database.EvictStalledWriters(session);
        const string Lock = "SELECT epoch FROM twin_inbox_lease WHERE part = $1 FOR UPDATE SKIP LOCKED";
        const string Claim =
            "UPDATE twin_inbox_lease SET epoch = epoch + 1, beat = 1 WHERE part = $1 AND epoch = $2 AND beat = $3 RETURNING 1";
        var isFree = !isShared || session.Exists(Lock, seen.Partition);
        var isClaimed = isFree && session.Exists(Claim, seen.Partition, seen.Epoch, seen.Beat);
        return isClaimed ? ReadLease(session, seen.Partition) : null;
    });

    public Task<List<InboxRow>> ReadAllAsync(InboxLease lease) => store.Reader.RunAsync(session => session.Query(
        """
        SELECT position, packet_id, topic, payload, arrived_at, expiry, traceparent, retain, done, place FROM twin_inbox
        WHERE position BETWEEN $1 AND $2 ORDER BY 1
        """,
        ReadRow, lease.BasePosition, lease.Head));

    /// <summary>Every unit that a partition has ever had, the removed ones too.</summary>
    public Task<List<string>> ListUnitsAsync(int partition) => store.Reader.RunAsync(
        session => session.Query("SELECT unit FROM twin_units WHERE part = $1", row => row.GetString(0), partition));

    /// <summary>Those of the ids that <see cref="ListUnitsAsync"/> would give. Only for PostgreSQL.</summary>
    public Task<List<string>> FindUnitsAsync(string[] units) => store.Reader.RunAsync(session => session.Query(
        "SELECT unit FROM twin_units JOIN unnest($1, $2) AS asked (part, unit) USING (part, unit)",
        row => row.GetString(0), Array.ConvertAll(units, PartitionMessage.ComputePartition), units));

    /// <summary>Stores the lease's head, split and place too. It may be repeated if its outcome is not known.</summary>
    public Task<bool> AppendAsync(InboxLease lease, IReadOnlyList<InboxRow> rows) => lease.IsOfPartition
        ? partitionWrites.AppendAsync(lease, rows)
        : store.Writer.RunAsync(session => Append(session, lease, rows), WriteLockOrder);

    /// <summary>Stores the rest of the lease, marks messages as done, and deletes those that cannot come again.</summary>
    public Task<bool> UpdateAsync(InboxLease lease, IReadOnlyList<long> donePositions) => lease.IsOfPartition
        ? partitionWrites.UpdateAsync(lease, donePositions)
        : store.Writer.RunAsync(session => Update(session, lease, donePositions), WriteLockOrder);

    /// <summary>The part of an update that follows once the lease is known to hold.</summary>
    public static void RemoveDone(DbSession session, InboxLease lease, IReadOnlyList<long> donePositions)
    {
        // Within a run of consecutive positions, each exceeds its index by the same amount.
        foreach (var run in donePositions.Order().Index().GroupBy(done => done.Item - done.Index, done => done.Item))
        {
            session.Execute("UPDATE twin_inbox SET done = 1 WHERE position BETWEEN $1 AND $2", run.First(), run.Last());
        }

        const string Delete = "DELETE FROM twin_inbox WHERE position BETWEEN $1 AND $2 AND done = 1";
        session.Execute(Delete, lease.BasePosition, lease.Confirmed);
    }

    private static bool Append(DbSession session, InboxLease lease, IReadOnlyList<InboxRow> rows)
    {
        const string Sql =
            "UPDATE twin_inbox_lease SET head = $3, split = $4, place = $5 WHERE part = $1 AND epoch = $2 RETURNING 1";
        if (!session.Exists(Sql, lease.Partition, lease.Epoch, lease.Head, lease.Split, lease.Place))
        {
            return false;
        }

        foreach (var row in rows)
        {
            session.Execute(
                "INSERT INTO twin_inbox VALUES ($1, $2, $3, $4, $5, $6, $7, $8, 0, $9) ON CONFLICT DO NOTHING",
                row.Position, row.PacketId, row.Topic, row.Payload, JournalSchema.ToUnixMicroseconds(row.ArrivedAt),
                row.ExpirySeconds, row.Traceparent, row.Retain ? 1 : 0, row.Place);
        }

        return true;
    }

    private static bool Update(DbSession session, InboxLease lease, IReadOnlyList<long> donePositions)
    {
        const string Sql = """
            UPDATE twin_inbox_lease SET beat = $3, confirmed = $4, filters = $5, reached = $6
            WHERE part = $1 AND epoch = $2 RETURNING 1
            """;
        var filters = string.Join('\n', lease.Filters);
        if (!session.Exists(Sql, lease.Partition, lease.Epoch, lease.Beat, lease.Confirmed, filters, lease.Reached))
        {
            return false;
        }

        RemoveDone(session, lease, donePositions);
        return true;
    }

    private static InboxLease ReadLease(DbSession session, int partition) =>
        session.Query($"{SelectLeases} WHERE part = $1", ReadLeaseRow, partition)[0];

    private static InboxLease ReadLeaseRow(DbDataReader row)
    {
        ImmutableArray<string> filters = [.. row.GetString(5).Split('\n', StringSplitOptions.RemoveEmptyEntries)];
        return new InboxLease(row.GetString(0), row.GetInt64(1), row.GetInt64(2), row.GetInt64(3), row.GetInt64(4), filters)
        {
            Partition = row.GetInt32(6),
            Split = row.GetString(7),
            Place = row.GetInt64(8),
            Reached = row.GetInt64(9),
        };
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
            Place = row.IsDBNull(9) ? null : row.GetInt64(9),
        };
    }
}
