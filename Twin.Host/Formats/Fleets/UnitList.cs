using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Fleets;

/// <param name="Line">Where the list names it.</param>
internal sealed record ListedUnit(string Id, ImmutableSortedDictionary<string, string> Labels, long Line);

/// <summary>A table of units to provision: an id column, and a label in each other column.</summary>
internal static class UnitList
{
    public const int MaxUnits = 1_000_000;

    /// <summary>Best first, so that a list with both <c>id</c> and <c>unit</c> has <c>unit</c> as a label.</summary>
    private static readonly string[] IdHeaders = ["id", "unitid", "unit"];

    /// <summary>A label's name is its header in lower case, with <c>_</c> for spaces. An empty cell gives no label.</summary>
    /// <exception cref="InputException">Names the file and the line.</exception>
    public static ImmutableArray<ListedUnit> Read(string path)
    {
        var table = IdHeaders.Select(key => TextTable.Open(path, column => column.Key == key))
            .FirstOrDefault(found => found is not null)
            ?? throw new InputException($"{path}:1: a list of units needs a header row with a column named id");
        var id = IdHeaders.SelectMany(key => table.Columns.Where(column => column.Key == key)).First();
        var named = table.Columns.Where(column => column.Header.Length > 0).Select(column => (column, name: LabelName(column)))
            .ToList();
        if (named.GroupBy(label => label.name).FirstOrDefault(same => same.Count() > 1) is { } twice)
        {
            throw new InputException($"{path}:{table.HeaderLine}: two columns are named {Spelling.Quote(twice.Key)}");
        }

        var units = ImmutableArray.CreateBuilder<ListedUnit>();
        var lines = new Dictionary<string, long>();
        foreach (var row in table.Rows())
        {
            var unit = Cell.Tidy(row[id]);
            var problem = unit.Length == 0 ? "this row has no id"
                : !UnitId.IsValid(unit) ? $"{Spelling.Quote(unit)} cannot be used: {UnitId.Rule}"
                : unit.ToUpperInvariant() is "TOTAL" or "TOTALS" or "SUM"
                    ? $"'{unit}' looks like a spreadsheet's sum; delete this row"
                : !lines.TryAdd(unit, row.Line) ? $"'{unit}' is on line {lines[unit]} too"
                : row.Cells.Skip(named[^1].column.Index + 1).Any(cell => cell.Length > 0)
                    ? "this row has more cells than the header; put quotes round a label that holds the separator"
                : lines.Count > MaxUnits ? $"a list holds at most {MaxUnits} units"
                : null;
            var labels = named.Where(label => label.column != id && row[label.column].Length > 0)
                .ToImmutableSortedDictionary(label => label.name, label => row[label.column], StringComparer.Ordinal);
            units.Add(problem is null ? new ListedUnit(unit, labels, row.Line) : throw table.Error(row, id, problem));
        }

        return units.Count > 0
            ? units.ToImmutable()
            : throw new InputException($"{path}:{table.HeaderLine}: no unit follows the header");
    }

    private static string LabelName(TableColumn column) =>
        string.Join('_', column.Header.ToLowerInvariant().Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
}
