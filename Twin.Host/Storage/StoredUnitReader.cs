using System.Data.Common;
using System.Text;
using Twin.Actors.Fleets;
using Twin.Actors.Fleets.Journal;

namespace Twin.Host.Storage;

/// <summary>
/// Reads units from <c>twin_units</c> and <c>twin_snapshots</c>, and parts those that cannot be read from the rest.
/// </summary>
/// <param name="fleetFileUnits">A stored definition that is just as one of these is not parsed, and not held twice.</param>
internal sealed class StoredUnitReader(DbSession session, StoredBoards boards, IEnumerable<UnitDefinition> fleetFileUnits)
{
    private const string SelectUnits = """
        SELECT u.unit, u.board, u.definition, s.standing, s.checkpoint
        FROM twin_units u LEFT JOIN twin_snapshots s ON s.part = u.part AND s.unit = u.unit WHERE u.part = $1
        """;

    /// <summary>
    /// A unit that has lost a row must not pass for a new one, whose <c>seq</c> would clash with its stored events.
    /// </summary>
    private const string SelectSnapshotsWithoutUnit = """
        SELECT s.unit, CAST(0 AS BIGINT), NULL, s.standing, s.checkpoint FROM twin_snapshots s
        WHERE s.part = $1 AND NOT EXISTS (SELECT 1 FROM twin_units u WHERE u.part = s.part AND u.unit = s.unit)
        """;

    private readonly Dictionary<string, UnitDefinition> entriesById = fleetFileUnits.ToDictionary(entry => entry.Id);

    public List<UnitRecord> Units { get; } = [];

    public List<UnreadableUnit> Unreadable { get; } = [];

    /// <inheritdoc cref="StoredPartition.UnchangedEntryIds"/>
    public HashSet<string> UnchangedEntryIds { get; } = [];

    public void ReadPartition(int partition)
    {
        // All rows are read before any board is, because a connection can have only one reader open.
        session.Query(SelectUnits, ReadRow, partition).ForEach(Add);
        session.Query(SelectSnapshotsWithoutUnit, ReadRow, partition).ForEach(Add);
    }

    public void ReadUnit(string unit) =>
        session.Query($"{SelectUnits} AND u.unit = $2", ReadRow, PartitionMessage.ComputePartition(unit), unit).ForEach(Add);

    private static JoinedUnitRow ReadRow(DbDataReader row) =>
        new(row.GetString(0), row.GetInt64(1), ReadText(row, column: 2), ReadText(row, column: 3), row.GetValue(4));

    private static string? ReadText(DbDataReader row, int column) => row.IsDBNull(column) ? null : row.GetString(column);

    /// <summary>SQLite lets any column hold any type, so a checkpoint may come as text.</summary>
    private static byte[]? ToBytes(object checkpoint) => checkpoint switch
    {
        DBNull => null,
        byte[] bytes => bytes,
        _ => Encoding.UTF8.GetBytes(checkpoint.ToString() ?? ""),
    };

    private static InvalidDataException CreateMissingRowError() => new("the row is missing");

    private void Add(JoinedUnitRow row)
    {
        // The store is used outside the try, so that an outage is not taken for damage.
        var board = row.Definition is null ? null : boards.Find(session, row.BoardKey);
        UnitMetadata? metadata = null;
        string reason;
        try
        {
            metadata = StoredJson.ParseMetadata(row.Metadata ?? throw CreateMissingRowError());
            var json = row.Definition ?? throw CreateMissingRowError();
            var entry = FindSameEntry(row);
            var parsed = entry is null ? StoredJson.ParseDefinition(json) : null;
            if (entry is not null && metadata.FleetFileFingerprint == DefinitionRecord.ComputeFingerprint(row.BoardKey, json))
            {
                UnchangedEntryIds.Add(entry.Id);
            }

            if (board is not null && metadata.RetiredNs is null)
            {
                boards.ReportIfDamaged(board);
            }

            if (board?.Model is { } model && (entry ?? parsed?.ToDefinition(row.Id, model)) is { } definition)
            {
                Units.Add(new UnitRecord(definition, metadata, ToBytes(row.Checkpoint)));
                return;
            }

            reason = $"twin_boards: its board {row.BoardKey} cannot be read";
        }
        catch (Exception problem) when (SetAsideRows.IsCausedByRow(problem))
        {
            var column = metadata is null ? "twin_snapshots.standing" : "twin_units.definition";
            reason = $"{column}: {problem.Message}";
        }

        Unreadable.Add(new UnreadableUnit(row.Id, reason, metadata ?? RecoverMetadata(row.Id)));
    }

    private UnitDefinition? FindSameEntry(JoinedUnitRow row)
    {
        if (entriesById.GetValueOrDefault(row.Id) is not { } entry)
        {
            return null;
        }

        var hasSameBoard = row.BoardKey == DefinitionRecord.GetBoardKey(entry.Device.Model);
        return hasSameBoard && row.Definition == TwinJson.ToText(DefinitionRecord.FromDefinition(entry)) ? entry : null;
    }

    /// <summary>Enough for the unit to be replaced. An origin of 0 is the earliest, so its <c>t</c> cannot go back.</summary>
    private UnitMetadata RecoverMetadata(string unit)
    {
        var seq = session.QueryNumber("SELECT MAX(seq) FROM twin_events WHERE unit = $1", unit) ?? 0;
        var incarnation = session.QueryNumber("SELECT MAX(life) FROM twin_commands WHERE unit = $1", unit) ?? 0;
        var unknownInputs = new Inputs(Vcc: 0, En: false, new Pwm(Frequency: 0, Duty: 0), Ambient: 0);
        return new UnitMetadata(OriginNs: 0, seq, new UnitIncarnation(incarnation, AtNs: 0, seq, unknownInputs));
    }

    /// <summary>
    /// A unit's row of <c>twin_units</c> with its row of <c>twin_snapshots</c>. The text of a missing row is null.
    /// </summary>
    private readonly record struct JoinedUnitRow(string Id, long BoardKey, string? Definition, string? Metadata,
        object Checkpoint);
}
