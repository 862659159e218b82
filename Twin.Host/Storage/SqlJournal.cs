using System.Collections.Concurrent;
using System.Data.Common;
using System.Text.Json;
using Twin.Actors.Chips;
using Twin.Actors.Fleets;
using Twin.Actors.Fleets.Journal;
using Twin.Actors.Units;
using Twin.Host.Formats.Boards;

namespace Twin.Host.Storage;

/// <summary>The journal, in SQL that SQLite and PostgreSQL both take.</summary>
internal sealed class SqlJournal(Store store) : IJournal
{
    private const string UnitsOfPartition = """
        SELECT u.unit, u.board, u.definition, s.standing, s.checkpoint
        FROM twin_units u JOIN twin_snapshots s ON s.part = u.part AND s.unit = u.unit WHERE u.part = $1
        """;

    private readonly ConcurrentDictionary<long, BoardModel> boards = [];

    public int Queue => store.Writer.Queue;

    public Task<long?> ClaimAsync(int partition, long? held) => store.Writer.RunAsync(
        session =>
        {
            store.Database.Evict(session);

            // Renewing changes the row too, so that it fails for as long as the store cannot be written.
            return held is null
                ? session.Number("UPDATE twin_partitions SET epoch = epoch + 1 WHERE part = $1 RETURNING epoch", partition)
                : session.Number(
                    "UPDATE twin_partitions SET stored_at = stored_at + 1 WHERE part = $1 AND epoch = $2 RETURNING epoch",
                    partition, held);
        },
        partition);

    public Task<StoredPartition> LoadAsync(int partition, int commandIds) => store.Reader.RunAsync(session =>
    {
        var bookmark = session.Query(
            "SELECT clock_ns, stored_at, head, published, commands FROM twin_partitions WHERE part = $1",
            row => new PartitionPosition(row.GetInt64(0), Schema.Time(row.GetInt64(1)), row.GetInt64(2), row.GetInt64(3), row.GetInt64(4)),
            partition)[0];
        var ids = session.Query(
            "SELECT id_hash FROM twin_commands WHERE part = $1 AND id_hash IS NOT NULL ORDER BY position DESC LIMIT $2",
            row => row.GetInt64(0), partition, commandIds);
        ids.Reverse();
        return new StoredPartition(bookmark, Units(session, UnitsOfPartition, partition), ids);
    });

    public Task<bool> CommitAsync(Commit commit) => store.Writer.RunAsync(session => Write(session, commit), commit.Partition);

    public async Task<IReadOnlyList<UnitEvent>> BacklogAsync(int partition, long afterPosition, int limit) =>
        Events(await store.Reader.RunAsync(session => session.Query(
            "SELECT body FROM twin_events WHERE part = $1 AND position > $2 ORDER BY position LIMIT $3",
            Text, partition, afterPosition, limit)));

    public async Task<IReadOnlyList<UnitEvent>?> EventsAsync(string unit, long afterSeq, int limit)
    {
        var partition = PartitionMessage.PartitionOf(unit);
        var bodies = await store.Reader.RunAsync(session =>
            session.Number("SELECT 1 FROM twin_units WHERE part = $1 AND unit = $2", partition, unit) is null
                ? null
                : session.Query(
                    "SELECT body FROM twin_events WHERE unit = $1 AND seq > $2 ORDER BY seq LIMIT $3",
                    Text, unit, afterSeq, limit));
        return bodies is null ? null : Events(bodies);
    }

    public Task<(UnitRecord Unit, ImmutableArray<TimedCommand> Commands)?> LifeAsync(string unit) =>
        store.Reader.RunAsync<(UnitRecord, ImmutableArray<TimedCommand>)?>(session =>
            Units(session, $"{UnitsOfPartition} AND u.unit = $2", PartitionMessage.PartitionOf(unit), unit) is [var record]
                ? (record, [.. session.Query(
                    "SELECT at_ns, body FROM twin_commands WHERE unit = $1 AND life = $2 ORDER BY at_ns",
                    row => new TimedCommand(row.GetInt64(0), Json<UnitCommand>(row.GetString(1)), Announce: true),
                    unit, record.Standing.Life.Number)])
                : null);

    private static bool Write(DbSession session, Commit commit)
    {
        var (partition, mark, now) = (commit.Partition, commit.Bookmark, Schema.Stamp(commit.Bookmark.At));

        // This is the fence. It also holds the row until the commit, so a claim waits and then reads all that is written here.
        var owned = session.Number(
            """
            UPDATE twin_partitions SET clock_ns = $3, stored_at = $4, head = $5, published = $6, commands = $7
            WHERE part = $1 AND epoch = $2 RETURNING epoch
            """,
            partition, commit.Epoch, mark.ClockNs, now, mark.Head, mark.Published, mark.Commands);
        if (owned is null)
        {
            return false;
        }

        foreach (var unit in commit.Units)
        {
            session.Run(
                """
                INSERT INTO twin_snapshots VALUES ($1, $2, $3, $4)
                ON CONFLICT (part, unit) DO UPDATE SET standing = excluded.standing, checkpoint = excluded.checkpoint
                """,
                partition, unit.Definition.Id, TwinJson.ToText(unit.Standing), unit.Snapshot);
        }

        var position = mark.Head - commit.Events.Count;
        foreach (var happening in commit.Events)
        {
            session.Run(
                "INSERT INTO twin_events VALUES ($1, $2, $3, $4, $5, $6)",
                partition, ++position, happening.Unit, happening.Seq, now, TwinJson.ToText(happening));
        }

        position = mark.Commands - commit.Commands.Count;
        foreach (var command in commit.Commands)
        {
            session.Run(
                "INSERT INTO twin_commands VALUES ($1, $2, $3, $4, $5, $6, $7)",
                partition, ++position, command.Unit, command.Life, command.AtNs, command.IdHash,
                TwinJson.ToText(command.Command));
        }

        Define(session, commit);
        return true;
    }

    private static void Define(DbSession session, Commit commit)
    {
        foreach (var model in commit.Revised.Select(unit => unit.Definition.Device.Model).DistinctBy(DefinitionRecord.KeyOf))
        {
            session.Run(
                "INSERT INTO twin_boards VALUES ($1, $2) ON CONFLICT DO NOTHING", DefinitionRecord.KeyOf(model), model.Source);
        }

        foreach (var (unit, standing, _) in commit.Revised)
        {
            session.Run(
                """
                INSERT INTO twin_units VALUES ($1, $2, $3, $4)
                ON CONFLICT (part, unit) DO UPDATE SET board = excluded.board, definition = excluded.definition
                """,
                commit.Partition, unit.Id, DefinitionRecord.KeyOf(unit.Device.Model), TwinJson.ToText(DefinitionRecord.Of(unit)));

            // Commands are kept to replay the present life. Those of one that is over remain as events.
            var firstKept = standing.Life.Number + (standing.RetiredNs is null ? 0 : 1);
            if (firstKept > 1)
            {
                session.Run("DELETE FROM twin_commands WHERE unit = $1 AND life < $2", unit.Id, firstKept);
            }
        }
    }

    private static string Text(DbDataReader row) => row.GetString(0);

    private static T Json<T>(string text) =>
        JsonSerializer.Deserialize<T>(text, TwinJson.Options) ?? throw new JsonException("A body is null.");

    private static List<UnitEvent> Events(List<string> bodies) => bodies.ConvertAll(Json<UnitEvent>);

    private List<UnitRecord> Units(DbSession session, string sql, params ReadOnlySpan<object?> values) => session
        .Query(
            sql,
            row => (Id: row.GetString(0), Board: row.GetInt64(1), Definition: Json<DefinitionRecord>(row.GetString(2)),
                Standing: Json<UnitMetadata>(row.GetString(3)), Snapshot: row.GetValue(4) as byte[]),
            values)
        .ConvertAll(row =>
            new UnitRecord(row.Definition.ToDefinition(row.Id, Board(session, row.Board)), row.Standing, row.Snapshot));

    private BoardModel Board(DbSession session, long key) => boards.GetOrAdd(
        key, _ => BoardFile.FromSource(session.Query("SELECT source FROM twin_boards WHERE board = $1", Text, key)[0]));
}
