namespace Twin.Host.Parsing.Tables;

/// <summary>What a table's reader must tell its user: what was passed over, and what is in doubt.</summary>
internal sealed class TableNotes(string path)
{
    public const string SummaryRow = "a total or another summary";

    private const int MaxNotes = 200;

    private readonly OrderedDictionary<(int Column, string Cause), Tally> tallies = [];
    private readonly OrderedDictionary<string, long> lineByDoubt = [];

    // The samples of a sweep play one capture side by side.
    private readonly Lock gate = new();

    public string Path => path;

    public void CountLostReading(TableRow row, TableColumn column, string cause) => Count(row, column, cause);

    public void CountSkippedRow(TableRow row, string cause) => Count(row, column: null, cause);

    /// <summary>Each doubt about the time is told once, with the first line at which it arose.</summary>
    public void AddDoubt(long line, string doubt)
    {
        lock (gate)
        {
            if (lineByDoubt.Count < MaxNotes)
            {
                lineByDoubt.TryAdd(doubt, line);
            }
        }
    }

    /// <summary>A warning for each note. The counts are whole once the rows have been read to their end.</summary>
    /// <param name="includesTimeDoubts">False where the user gave the time between rows, which settles them.</param>
    public List<string> Describe(bool includesTimeDoubts = true)
    {
        lock (gate)
        {
            return
            [
                .. lineByDoubt.Where(_ => includesTimeDoubts).Select(doubt => $"{path}:{doubt.Value}: {doubt.Key}"),
                .. tallies.Select(pair => Describe(pair.Value, pair.Key.Cause)),
            ];
        }
    }

    private string Describe(Tally tally, string cause)
    {
        var place = $"{path}:{tally.FirstLine}";
        var noun = tally.Column is null ? "row" : "reading";
        var count = tally.Count == 1 ? $"1 {noun} is passed over" : $"{tally.Count} {noun}s are passed over, from this line on";
        return tally.Column is null
            ? $"{place}: {count}: {cause}"
            : $"{place}: {Spelling.Printable(tally.Column.Title)}: {count}: {cause}";
    }

    private void Count(TableRow row, TableColumn? column, string cause)
    {
        lock (gate)
        {
            var key = (column?.Index ?? -1, cause);
            if (!tallies.TryGetValue(key, out var tally))
            {
                tallies[key] = new Tally(column, row.Line, row.Line, Count: 1);
            }
            else if (row.Line > tally.LastLine)
            {
                // A file is read several times over, and each line counts once.
                tallies[key] = tally with { LastLine = row.Line, Count = tally.Count + 1 };
            }
        }
    }

    /// <param name="Column">Null for whole rows.</param>
    private readonly record struct Tally(TableColumn? Column, long FirstLine, long LastLine, long Count);
}
