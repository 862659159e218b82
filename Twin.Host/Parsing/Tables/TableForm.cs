namespace Twin.Host.Parsing.Tables;

/// <summary>
/// Tells from a file's first rows how its cells are separated, where its data begins and which rows name the columns.
/// </summary>
internal static class TableForm
{
    /// <summary>In order of preference: a comma is the likeliest to be part of a cell.</summary>
    public static ImmutableArray<char> Separators { get; } = ['\t', ';', ',', '|', ' '];

    /// <summary>
    /// The separator that leaves the most digits in cells that read as values, so <c>0,5;12,1</c> is two cells.
    /// </summary>
    public static char Separator(IReadOnlyList<string> lines) => Declared(lines) ?? Separators.MaxBy(separator =>
    {
        var rows = lines.TakeLast(50).Select(line => TableRow.Split(line, separator, out _)).ToList();
        var split = rows.Where(cells => cells.Length > 1).ToList();
        var digits = split.SelectMany(cells => cells).Where(Cell.IsValue).Sum(cell => cell.Count(char.IsAsciiDigit));
        return (digits, split.Count > 0 && separator != ' ');
    });

    /// <summary>A spreadsheet's <c>sep=;</c> line.</summary>
    public static char? Declared(IReadOnlyList<string> lines) =>
        lines is [var first, ..] && first.Trim('"') is ['s' or 'S', 'e' or 'E', 'p' or 'P', '=', var separator]
            ? separator
            : null;

    /// <summary>The place of the first row of data, or the count of rows when there is none.</summary>
    public static int FirstData(IReadOnlyList<TableRow> rows)
    {
        static int[] Values(TableRow row) => [.. Enumerable.Range(0, row.Cells.Length).Where(index => Cell.IsValue(row[index]))];

        // A preamble holds numbers too, so the last rows in view are the ones that show where the data has them.
        var last = rows.Reverse().Where(row => !row.IsComment).Select(Values).Where(values => values.Length > 0).Take(5).ToList();
        if (last.Count == 0)
        {
            return rows.Count;
        }

        var key = last.CountBy(values => values[0]).MinBy(pair => (pair.Value == 1 && last.Count > 2, pair.Key)).Key;
        var width = last.Where(values => values[0] == key).Max(values => values.Length);
        bool Keyed(int index) => Cell.IsValue(rows[index][key]);
        var first = Enumerable.Range(0, rows.Count).First(index =>
            Keyed(index) && (index + 1 == rows.Count || Keyed(index + 1) || Values(rows[index]).Length >= Math.Min(2, width)));

        // Under a row of words, a row with one spoilt cell is data, unless its numbers only name channels 1, 2, 3.
        var spoilt = first >= 2 && width > 1
            && Values(rows[first - 1]).Intersect(Values(rows[first])).ToList() is var filled && filled.Count >= width - 1
            && filled.Exists(index => rows[first - 1][index] != $"{index}")
            && Values(rows[first - 2]).Length == 0 && rows[first - 2].Filled >= width;
        return spoilt ? first - 1 : first;
    }

    /// <summary>
    /// Among the rows before the data: the one that names the columns, and the one under it that gives their units.
    /// </summary>
    public static (TableRow? Names, TableRow? Units) Header(IReadOnlyList<TableRow> before, TableRow data, char separator)
    {
        var wide = before.Where(row => row.Cells.Skip(data.Cells.Length > 1 ? 1 : 0).Any(cell => cell.Any(IsWording))).ToList();
        var plain = wide.Where(row => !row.IsComment || row.Cells.Length == data.Cells.Length)
            .Select(row => Uncomment(row, separator)).ToList();
        return plain switch
        {
            [.., var names, var units] when AreUnits(units) && names.Filled >= units.Filled => (names, units),
            [.., var names] => (names, null),
            _ => (wide.Count > 0 && Uncomment(wide[^1], separator) is var note && note.Filled == data.Filled ? note : null, null),
        };
    }

    private static bool IsWording(char letter) => letter is not ('-' or '=' or '_' or '*');

    private static TableRow Uncomment(TableRow row, char separator)
    {
        var first = row.IsComment ? row[0].TrimStart('#', '%', ';', '/', ' ') : row[0];
        return row with { Cells = first.Length == 0 && separator == ' ' ? row.Cells[1..] : [first, .. row.Cells[1..]] };
    }

    private static bool AreUnits(TableRow row)
    {
        static bool IsUnit(string cell) => cell is ['(' or '[', .., ')' or ']'] || UnitSymbol.Find(cell) is not null;
        return IsUnit(row[0]) || row[0].Length == 0 ? row.Filled > 0 && row.Cells.Any(IsUnit)
            : row[0].Equals("sequence", StringComparison.OrdinalIgnoreCase) || row.Cells.Count(IsUnit) * 2 > row.Filled;
    }
}
