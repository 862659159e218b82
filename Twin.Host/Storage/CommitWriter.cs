using Twin.Actors.Fleets.Journal;

namespace Twin.Host.Storage;

/// <summary>Writes one partition's commit into the tables, inside a transaction that the caller has begun.</summary>
internal static class CommitWriter
{
    /// <returns>False, with nothing written, if another node has claimed the partition since.</returns>
    public static bool TryWrite(DbSession session, Commit commit)
    {
        var storedAt = JournalSchema.ToUnixMicroseconds(commit.Position.StoredAt);
        var isStillOwner = TryUpdatePosition(session, commit, storedAt);
        if (!isStillOwner)
        {
            return false;
        }

        WriteSnapshots(session, commit);
        WriteEvents(session, commit, storedAt);
        WriteCommands(session, commit);
        WriteBoards(session, commit);
        foreach (var unit in commit.RevisedUnits)
        {
            WriteDefinition(session, commit.Partition, unit);
            DeleteCommandsOfEndedIncarnations(session, unit);
        }

        return true;
    }

    /// <summary>
    /// Updates the partition's row only if the commit's epoch, its fencing token, is still the latest. The update also locks the
    /// row until the transaction ends, so a node that claims the partition meanwhile waits, and then reads everything that is
    /// written here.
    /// </summary>
    private static bool TryUpdatePosition(DbSession session, Commit commit, long storedAt)
    {
        var position = commit.Position;
        var epoch = session.QueryNumber(
            """
            UPDATE twin_partitions SET clock_ns = $3, stored_at = $4, head = $5, published = $6, commands = $7
            WHERE part = $1 AND epoch = $2 RETURNING epoch
            """,
            commit.Partition, commit.Epoch, position.ClockNs, storedAt, position.EventCount, position.PublishedCount,
            position.CommandCount);
        return epoch is not null;
    }

    private static void WriteSnapshots(DbSession session, Commit commit)
    {
        const string Sql = """
            INSERT INTO twin_snapshots VALUES ($1, $2, $3, $4)
            ON CONFLICT (part, unit) DO UPDATE SET standing = excluded.standing, checkpoint = excluded.checkpoint
            """;
        foreach (var unit in commit.RemovedUnreadableUnits)
        {
            session.Execute(Sql, commit.Partition, unit.Id, JsonText.Of(unit.Metadata), null);
        }

        foreach (var unit in commit.Units)
        {
            session.Execute(Sql, commit.Partition, unit.Definition.Id, JsonText.Of(unit.Metadata), unit.Snapshot);
        }
    }

    private static void WriteEvents(DbSession session, Commit commit, long storedAt)
    {
        // An event's position is its number within the partition. EventCount already includes this commit's events.
        var position = commit.Position.EventCount - commit.Events.Count;
        foreach (var unitEvent in commit.Events)
        {
            position++;
            session.Execute(
                "INSERT INTO twin_events VALUES ($1, $2, $3, $4, $5, $6)",
                commit.Partition, position, unitEvent.Unit, unitEvent.Seq, storedAt, JsonText.Of(unitEvent));
        }
    }

    private static void WriteCommands(DbSession session, Commit commit)
    {
        var position = commit.Position.CommandCount - commit.Commands.Count;
        foreach (var command in commit.Commands)
        {
            position++;
            if (command is { Reply: { } reply, IdHash: { } idHash })
            {
                ReplyTable.Add(session, commit.Partition, position, idHash, reply);
            }

            if (command.Command is not null)
            {
                var body = JsonText.Of(command.Command);
                session.Execute(
                    "INSERT INTO twin_commands VALUES ($1, $2, $3, $4, $5, $6, $7)",
                    commit.Partition, position, command.Unit, command.IncarnationNumber, command.AtNs, command.IdHash, body);
            }
        }
    }

    private static void WriteBoards(DbSession session, Commit commit)
    {
        var models = commit.RevisedUnits.Select(unit => unit.Definition.Device.Model).DistinctBy(DefinitionRecord.GetBoardKey);
        foreach (var model in models)
        {
            var key = DefinitionRecord.GetBoardKey(model);
            session.Execute("INSERT INTO twin_boards VALUES ($1, $2) ON CONFLICT DO NOTHING", key, model.Source);

            // This mends a damaged row. As part of the INSERT it would lock sound rows too, which all nodes share.
            session.Execute("UPDATE twin_boards SET source = $2 WHERE board = $1 AND source <> $2", key, model.Source);
        }
    }

    private static void WriteDefinition(DbSession session, int partition, UnitRecord unit)
    {
        var definition = unit.Definition;
        var boardKey = DefinitionRecord.GetBoardKey(definition.Device.Model);
        session.Execute(
            """
            INSERT INTO twin_units VALUES ($1, $2, $3, $4)
            ON CONFLICT (part, unit) DO UPDATE SET board = excluded.board, definition = excluded.definition
            """,
            partition, definition.Id, boardKey, JsonText.Of(DefinitionRecord.FromDefinition(definition)));
    }

    /// <summary>
    /// Commands are kept only to replay a unit on its present hardware (its <see cref="UnitIncarnation"/>, the <c>life</c>
    /// column). Older commands remain in the history as <c>command</c> events.
    /// </summary>
    private static void DeleteCommandsOfEndedIncarnations(DbSession session, UnitRecord unit)
    {
        var incarnation = unit.Metadata.Incarnation.Number;
        var isRetired = unit.Metadata.RetiredNs is not null;
        var firstKept = isRetired ? incarnation + 1 : incarnation;
        if (firstKept > 1)
        {
            session.Execute("DELETE FROM twin_commands WHERE unit = $1 AND life < $2", unit.Definition.Id, firstKept);
        }
    }
}
