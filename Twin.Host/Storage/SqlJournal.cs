using System.Collections.Concurrent;
using System.Data.Common;
using System.Text.Json;
using Twin.Actors.Chips;
using Twin.Actors.Fleets;
using Twin.Actors.Fleets.Journal;
using Twin.Actors.Readers.Boards;
using Twin.Actors.Units;

namespace Twin.Host.Storage;

/// <summary>The journal, in SQL that SQLite and PostgreSQL both take. <see cref="CommitWriter"/> writes its commits.</summary>
internal sealed class SqlJournal(JournalStore store) : IJournal
{
    private const string SelectUnitsOfPartition = """
        SELECT u.unit, u.board, u.definition, s.standing, s.checkpoint
        FROM twin_units u JOIN twin_snapshots s ON s.part = u.part AND s.unit = u.unit WHERE u.part = $1
        """;

    private const string SelectOneUnit = $"{SelectUnitsOfPartition} AND u.unit = $2";

    /// <summary>The boards read so far, so that all units of one design share a model.</summary>
    private readonly ConcurrentDictionary<long, BoardModel> boardsByKey = [];

    public int QueueLength => store.Writer.QueueLength;

    public Task<long?> ClaimAsync(int partition, long? heldEpoch) =>
        store.Writer.RunAsync(session => ClaimOrConfirm(session, partition, heldEpoch), lockOrder: partition);

    public Task<StoredPartition> LoadAsync(int partition, int maxCommandIds) => store.Reader.RunAsync(session =>
    {
        var position = ReadPosition(session, partition);
        var idHashes = ReadLatestCommandIdHashes(session, partition, maxCommandIds);
        var units = ReadUnits(session, SelectUnitsOfPartition, partition);
        return new StoredPartition(position, units, idHashes);
    });

    public Task<bool> CommitAsync(Commit commit) =>
        store.Writer.RunAsync(session => CommitWriter.TryWrite(session, commit), lockOrder: commit.Partition);

    public async Task<IReadOnlyList<UnitEvent>> ReadBacklogAsync(int partition, long afterPosition, int limit)
    {
        const string Sql = "SELECT body FROM twin_events WHERE part = $1 AND position > $2 ORDER BY position LIMIT $3";
        var bodies = await store.Reader.RunAsync(session => session.Query(Sql, ReadText, partition, afterPosition, limit));

        // Parsed here, so that the reader's thread is free for the next query.
        return bodies.ConvertAll(ParseJson<UnitEvent>);
    }

    public async Task<IReadOnlyList<UnitEvent>?> ReadEventsAsync(string unit, long afterSeq, int limit)
    {
        var bodies = await store.Reader.RunAsync(session => ReadEventBodies(session, unit, afterSeq, limit));
        return bodies?.ConvertAll(ParseJson<UnitEvent>);
    }

    public Task<(UnitRecord Unit, ImmutableArray<TimedCommand> Commands)?> ReadIncarnationAsync(string unit) =>
        store.Reader.RunAsync(session => ReadUnitWithCommands(session, unit));

    private static PartitionPosition ReadPosition(DbSession session, int partition)
    {
        var rows = session.Query(
            "SELECT clock_ns, stored_at, head, published, commands FROM twin_partitions WHERE part = $1",
            row => new PartitionPosition(
                row.GetInt64(0), JournalSchema.FromUnixMicroseconds(row.GetInt64(1)), row.GetInt64(2), row.GetInt64(3),
                row.GetInt64(4)),
            partition);
        return rows[0];
    }

    /// <returns>The hashes, oldest first.</returns>
    private static List<long> ReadLatestCommandIdHashes(DbSession session, int partition, int count)
    {
        const string Sql =
            "SELECT id_hash FROM twin_commands WHERE part = $1 AND id_hash IS NOT NULL ORDER BY position DESC LIMIT $2";
        var hashes = session.Query(Sql, row => row.GetInt64(0), partition, count);
        hashes.Reverse();
        return hashes;
    }

    /// <returns>Null when there has never been such a unit.</returns>
    private static List<string>? ReadEventBodies(DbSession session, string unit, long afterSeq, int limit)
    {
        var partition = PartitionMessage.ComputePartition(unit);
        var isKnown = session.Exists("SELECT 1 FROM twin_units WHERE part = $1 AND unit = $2", partition, unit);
        if (!isKnown)
        {
            return null;
        }

        const string Sql = "SELECT body FROM twin_events WHERE unit = $1 AND seq > $2 ORDER BY seq LIMIT $3";
        return session.Query(Sql, ReadText, unit, afterSeq, limit);
    }

    private static string ReadText(DbDataReader row) => row.GetString(0);

    private static TimedCommand ReadCommand(DbDataReader row) =>
        new(row.GetInt64(0), ParseJson<UnitCommand>(row.GetString(1)), RaisesEvent: true);

    private static JoinedUnitRow ReadUnitRow(DbDataReader row) => new(
        Id: row.GetString(0),
        BoardKey: row.GetInt64(1),
        Definition: ParseJson<DefinitionRecord>(row.GetString(2)),
        Metadata: ParseJson<UnitMetadata>(row.GetString(3)),
        Checkpoint: row.GetValue(4) as byte[]);

    private static T ParseJson<T>(string text) =>
        JsonSerializer.Deserialize<T>(text, TwinJson.Options) ?? throw new JsonException("A body is null.");

    private long? ClaimOrConfirm(DbSession session, int partition, long? heldEpoch)
    {
        store.Database.EvictStalledWriters(session);
        if (heldEpoch is null)
        {
            return session.QueryNumber("UPDATE twin_partitions SET epoch = epoch + 1 WHERE part = $1 RETURNING epoch", partition);
        }

        // Confirming a held epoch makes a token change to the row, so that it fails while the store cannot be written.
        const string Confirm =
            "UPDATE twin_partitions SET stored_at = stored_at + 1 WHERE part = $1 AND epoch = $2 RETURNING epoch";
        return session.QueryNumber(Confirm, partition, heldEpoch);
    }

    private (UnitRecord Unit, ImmutableArray<TimedCommand> Commands)? ReadUnitWithCommands(DbSession session, string unit)
    {
        var records = ReadUnits(session, SelectOneUnit, PartitionMessage.ComputePartition(unit), unit);
        if (records is not [var record])
        {
            return null;
        }

        const string Sql = "SELECT at_ns, body FROM twin_commands WHERE unit = $1 AND life = $2 ORDER BY at_ns";
        var commands = session.Query(Sql, ReadCommand, unit, record.Metadata.Incarnation.Number);
        return (record, [.. commands]);
    }

    private List<UnitRecord> ReadUnits(DbSession session, string sql, params ReadOnlySpan<object?> values)
    {
        // All rows are read before any board is, because a connection can have only one reader open.
        var rows = session.Query(sql, ReadUnitRow, values);
        var units = new List<UnitRecord>(rows.Count);
        foreach (var row in rows)
        {
            var definition = row.Definition.ToDefinition(row.Id, GetBoard(session, row.BoardKey));
            units.Add(new UnitRecord(definition, row.Metadata, row.Checkpoint));
        }

        return units;
    }

    private BoardModel GetBoard(DbSession session, long key) => boardsByKey.GetOrAdd(key, _ =>
    {
        var sources = session.Query("SELECT source FROM twin_boards WHERE board = $1", ReadText, key);
        return BoardFile.FromSource(sources[0]);
    });

    /// <summary>A unit's row of <c>twin_units</c> with its row of <c>twin_snapshots</c>.</summary>
    private readonly record struct JoinedUnitRow(
        string Id, long BoardKey, DefinitionRecord Definition, UnitMetadata Metadata, byte[]? Checkpoint);
}
