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

    /// <summary>A smaller partition is parsed before other threads would have started.</summary>
    private const int LeastUnitsForParallel = 100;

    private readonly Dictionary<string, UnitDefinition> entriesById = fleetFileUnits.ToDictionary(entry => entry.Id);

    public List<UnitRecord> Units { get; } = [];

    public List<UnreadableUnit> Unreadable { get; } = [];

    /// <inheritdoc cref="StoredPartition.UnchangedEntryIds"/>
    public HashSet<string> UnchangedEntryIds { get; } = [];

    public void ReadPartition(int partition)
    {
        // All rows are read before any board is, because a connection can have only one reader open.
        session.Stream(SelectUnits, UnitRow.Read, ParseAll, partition).ForEach(Add);
        session.Stream(SelectSnapshotsWithoutUnit, UnitRow.Read, ParseAll, partition).ForEach(Add);
    }

    public void ReadUnit(string unit)
    {
        var partition = PartitionMessage.ComputePartition(unit);
        session.Stream($"{SelectUnits} AND u.unit = $2", UnitRow.Read, ParseAll, partition, unit).ForEach(Add);
    }

    /// <summary>Each row is parsed as it is read. Kept longer, its text would outlive a collection and fill the heap.</summary>
    private List<ParsedUnitRow> ParseAll(IEnumerable<UnitRow> rows) =>
        entriesById.Count < LeastUnitsForParallel ? [.. rows.Select(Parse)] : [.. rows.AsParallel().Select(Parse)];

    private ParsedUnitRow Parse(UnitRow row) => row.Parse(entriesById.GetValueOrDefault(row.Id));

    private void Add(ParsedUnitRow row)
    {
        var board = row.BoardKey is { } key ? boards.Find(session, key) : null;
        var metadata = row.Metadata ?? RecoverMetadata(row.Id);
        if (row.Problem is { } problem)
        {
            Unreadable.Add(new UnreadableUnit(row.Id, problem, metadata));
            return;
        }

        if (board is not null && metadata.RetiredNs is null)
        {
            boards.ReportIfDamaged(board);
        }

        if (board?.Model is not { } model || (row.Entry ?? row.Definition?.ToDefinition(row.Id, model)) is not { } definition)
        {
            Unreadable.Add(new UnreadableUnit(row.Id, $"twin_boards: its board {row.BoardKey} cannot be read", metadata));
            return;
        }

        Units.Add(new UnitRecord(definition, metadata, row.Snapshot));
        if (row.IsEntryUnchanged)
        {
            UnchangedEntryIds.Add(row.Id);
        }
    }

    /// <summary>Enough for the unit to be replaced. An origin of 0 is the earliest, so its <c>t</c> cannot go back.</summary>
    private UnitMetadata RecoverMetadata(string unit)
    {
        var seq = session.QueryNumber("SELECT MAX(seq) FROM twin_events WHERE unit = $1", unit) ?? 0;
        var incarnation = session.QueryNumber("SELECT MAX(life) FROM twin_commands WHERE unit = $1", unit) ?? 0;
        var unknownInputs = new Inputs(Vcc: 0, En: false, new Pwm(Frequency: 0, Duty: 0), Ambient: 0);
        return new UnitMetadata(OriginNs: 0, seq, new UnitIncarnation(incarnation, AtNs: 0, seq, unknownInputs));
    }
}
