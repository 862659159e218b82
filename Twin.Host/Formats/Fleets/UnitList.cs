using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Fleets;

/// <summary>A member of a group, with the labels that are its own.</summary>
/// <param name="Line">Where a list names it.</param>
internal sealed record ListedUnit(string Id, ImmutableSortedDictionary<string, string> Labels, long Line);

/// <summary>Reads a table of units to provision: an id column, and a label in each other column.</summary>
internal static class UnitList
{
    public const int MaxUnits = 1_000_000;

    /// <summary>Best first, so that a list with both <c>id</c> and <c>unit</c> has <c>unit</c> as a label.</summary>
    private static readonly string[] IdColumnKeys = ["id", "unitid", "unit"];

    /// <summary>An empty cell gives no label.</summary>
    /// <exception cref="InputException">Names the file and the line.</exception>
    public static ImmutableArray<ListedUnit> Read(string path)
    {
        var table = OpenTable(path);
        var idColumn = IdColumnKeys.SelectMany(key => table.Columns.Where(column => column.Key == key)).First();
        var headedColumns = table.Columns.Where(column => column.Header.Length > 0).ToList();
        CheckNamesDiffer(table, headedColumns);
        var labelColumns = headedColumns.Where(column => column != idColumn).ToDictionary(ToLabelName);
        var headerWidth = headedColumns[^1].Index + 1;

        var units = ImmutableArray.CreateBuilder<ListedUnit>();
        var lineById = new Dictionary<string, long>();
        foreach (var row in table.ReadRows())
        {
            var id = Cell.RemoveTypography(row[idColumn]);
            if (FindProblem(row, id, headerWidth, lineById) is { } problem)
            {
                throw table.Error(row, idColumn, problem);
            }

            lineById.Add(id, row.Line);
            units.Add(new ListedUnit(id, ReadLabels(row, labelColumns), row.Line));
        }

        if (units.Count == 0)
        {
            throw new InputException($"{path}:{table.HeaderLine}: no unit follows the header");
        }

        return units.ToImmutable();
    }

    private static TextTable OpenTable(string path)
    {
        foreach (var key in IdColumnKeys)
        {
            if (TextTable.OpenWithColumn(path, key) is { } table)
            {
                return table;
            }
        }

        throw new InputException($"{path}:1: a list of units needs a header row with a column named id");
    }

    private static void CheckNamesDiffer(TextTable table, List<TableColumn> columns)
    {
        var repeated = columns.GroupBy(ToLabelName).FirstOrDefault(sameName => sameName.Count() > 1);
        if (repeated is not null)
        {
            throw new InputException($"{table.Path}:{table.HeaderLine}: two columns are named {Spelling.Quote(repeated.Key)}");
        }
    }

    /// <param name="lineById">The units of the rows before this one.</param>
    private static string? FindProblem(TableRow row, string id, int headerWidth, Dictionary<string, long> lineById)
    {
        if (id.Length == 0)
        {
            return "this row has no id";
        }

        if (!UnitId.IsValid(id))
        {
            return $"{Spelling.Quote(id)} cannot be used: {UnitId.Rule}";
        }

        if (id.ToUpperInvariant() is "TOTAL" or "TOTALS" or "SUM")
        {
            return $"'{id}' looks like a spreadsheet's sum; delete this row";
        }

        if (lineById.TryGetValue(id, out var earlierLine))
        {
            return $"'{id}' is on line {earlierLine} too";
        }

        // As in "sign-1,Hall 2, east" under "id,site".
        if (row.Cells.Skip(headerWidth).Any(cell => cell.Length > 0))
        {
            return "this row has more cells than the header; put quotes round a label that holds the separator";
        }

        if (lineById.Count >= MaxUnits)
        {
            return $"a list holds at most {MaxUnits} units";
        }

        return null;
    }

    private static ImmutableSortedDictionary<string, string> ReadLabels(TableRow row, Dictionary<string, TableColumn> columns) =>
        columns.Where(label => row[label.Value].Length > 0)
            .ToImmutableSortedDictionary(label => label.Key, label => row[label.Value], StringComparer.Ordinal);

    /// <summary><c>Serial No</c> gives <c>serial_no</c>.</summary>
    private static string ToLabelName(TableColumn column)
    {
        var words = column.Header.ToLowerInvariant().Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        return string.Join('_', words);
    }
}
