using System.Data.Common;
using Twin.Actors.Fleets;
using Twin.Actors.Fleets.Journal;
using Twin.Actors.Units;

namespace Twin.Host.Storage;

/// <summary>The journal, in SQL that SQLite and PostgreSQL both take. <see cref="CommitWriter"/> writes its commits.</summary>
internal sealed class SqlJournal(JournalStore store, FleetOptions? fleet = null) : IJournal
{
    private readonly StoredBoards boards = new(store.SetAside, fleet?.Units ?? []);

    public int QueueLength => store.Writer.QueueLength;

    public Task<long?> ClaimAsync(int partition, long? heldEpoch) =>
        store.Writer.RunAsync(session => ClaimOrConfirm(session, partition, heldEpoch), lockOrder: partition);

    public Task<StoredPartition> LoadAsync(int partition, int maxCommandIds) => store.Reader.RunAsync(session =>
    {
        var position = ReadPosition(session, partition);
        var idHashes = ReadLatestCommandIdHashes(session, partition, maxCommandIds);
        var reader = new StoredUnitReader(session, boards, fleet?.UnitsByPartition[partition] ?? []);
        reader.ReadPartition(partition);
        return new StoredPartition(position, reader.Units, idHashes)
        {
            UnreadableUnits = reader.Unreadable,
            UnchangedEntryIds = reader.UnchangedEntryIds,
        };
    });

    public async Task<bool> CommitAsync(Commit commit)
    {
        var wasStored =
            await store.Writer.RunAsync(session => CommitWriter.TryWrite(session, commit), lockOrder: commit.Partition);
        if (wasStored && commit.RevisedUnits.Count > 0)
        {
            foreach (var model in commit.RevisedUnits.Select(unit => unit.Definition.Device.Model).Distinct())
            {
                boards.RecordStored(model);
            }
        }

        return wasStored;
    }

    public async Task<BacklogPage?> ReadBacklogAsync(int partition, long afterPosition, int limit)
    {
        const string Sql = $"{EventRow.Select} WHERE part = $1 AND position > $2 ORDER BY position LIMIT $3";
        var rows = await store.Reader.RunAsync(session => session.Query(Sql, EventRow.Read, partition, afterPosition, limit));
        if (rows.Count == 0)
        {
            return null;
        }

        var firstStoredAt = JournalSchema.FromUnixMicroseconds(rows[0].StoredAtUs);
        return new BacklogPage(EventRow.ParseAll(rows, store.SetAside), rows[^1].Position, firstStoredAt);
    }

    public async Task<IReadOnlyList<UnitEvent>?> ReadEventsAsync(string unit, long afterSeq, int limit)
    {
        // A short list means that there are no more events, so those that cannot be read are made up for.
        List<UnitEvent> events = [];
        while (true)
        {
            var wanted = limit - events.Count;
            if (await store.Reader.RunAsync(session => ReadEventRows(session, unit, afterSeq, wanted)) is not { } rows)
            {
                return null;
            }

            events.AddRange(EventRow.ParseAll(rows, store.SetAside));
            if (rows.Count < wanted || events.Count == limit)
            {
                return events;
            }

            afterSeq = rows[^1].Seq;
        }
    }

    public async Task<CommandReply?> ReadReplyAsync(string unit, long idHash)
    {
        var partition = PartitionMessage.ComputePartition(unit);
        var body = await store.Reader.RunAsync(session => ReplyTable.Find(session, partition, idHash));
        if (body is null)
        {
            return null;
        }

        return store.SetAside.Parse(
            StoredRowKind.Command, () => $"reply of unit '{unit}'", () => StoredJson.Parse<CommandReply>(body));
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
        const string Sql = """
            SELECT id_hash, position FROM (
              SELECT id_hash, position FROM twin_commands WHERE part = $1 AND id_hash IS NOT NULL ORDER BY position DESC LIMIT $2
            ) latest
            UNION SELECT id_hash, position FROM twin_replies WHERE part = $1
            ORDER BY position DESC LIMIT $2
            """;
        var hashes = session.Query(Sql, row => row.GetInt64(0), partition, count);
        hashes.Reverse();
        return hashes;
    }

    /// <returns>Null when there has never been such a unit.</returns>
    private static List<EventRow>? ReadEventRows(DbSession session, string unit, long afterSeq, int limit)
    {
        var partition = PartitionMessage.ComputePartition(unit);
        var isKnown = session.Exists("SELECT 1 FROM twin_units WHERE part = $1 AND unit = $2", partition, unit);
        if (!isKnown)
        {
            return null;
        }

        const string Sql = $"{EventRow.Select} WHERE unit = $1 AND seq > $2 ORDER BY seq LIMIT $3";
        return session.Query(Sql, EventRow.Read, unit, afterSeq, limit);
    }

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
        var reader = new StoredUnitReader(session, boards, fleetFileUnits: []);
        reader.ReadUnit(unit);
        if (reader.Units is not [var record])
        {
            return null;
        }

        const string Sql =
            "SELECT position, at_ns, body FROM twin_commands WHERE unit = $1 AND life = $2 ORDER BY at_ns, position";
        var commands = session.Query(Sql, row => ReadCommand(row, unit), unit, record.Metadata.Incarnation.Number);

        // A replay without one of its commands would show something that never happened.
        return commands.Contains(null) ? null : (record, [.. commands.OfType<TimedCommand>()]);
    }

    private TimedCommand? ReadCommand(DbDataReader row, string unit)
    {
        var position = row.GetInt64(0);
        var atNs = row.GetInt64(1);
        var body = row.GetString(2);
        var command = store.SetAside.Parse(
            StoredRowKind.Command, () => $"command of unit '{unit}' at position {position}", () => StoredJson.ParseCommand(body));
        return command is null ? null : new TimedCommand(atNs, command, RaisesEvent: true);
    }
}
