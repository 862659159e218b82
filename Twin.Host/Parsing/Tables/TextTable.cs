using Twin.Actors.Chips;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Parsing.Tables;

/// <summary>Delimited text as people and instruments save it. Only its first rows are held; the rest is streamed.</summary>
internal sealed class TextTable
{
    private const int RowsInView = 1000;
    private const int CharactersInView = 2_000_000;

    private readonly char separator;
    private readonly TableRow? names;
    private readonly TableRow? units;

    private TextTable(string path, char separator, List<TableRow> head, int firstData, TableRow? names, TableRow? units)
    {
        (Path, this.separator, this.names, this.units) = (path, separator, names, units);
        Preamble = [.. head.Take(firstData).Where(row => row.Line != names?.Line && row.Line != units?.Line)];
        var width = Math.Max(names?.Cells.Length ?? 0, head.Skip(firstData).Take(1).Sum(row => row.Cells.Length));
        Columns =
            [.. Enumerable.Range(0, width).Select(index => TableColumn.Of(index, names?[index] ?? "", units?[index] ?? ""))];
        FirstRows = [.. head.Skip(firstData).Where(IsData)];

        var marks = Columns.Select(column => DecimalCommaShown(FirstRows.Take(200).Select(row => row[column]))).ToList();
        var usual = marks.Contains(true) || marks.Contains(false)
            ? marks.Count(mark => mark == true) > marks.Count(mark => mark == false)
            : (bool?)null;
        Columns =
            [.. Columns.Select(column => column with { DecimalComma = marks[column.Index] ?? usual ?? HasOnlyCommas(column) })];
    }

    public string Path { get; }

    public ImmutableArray<TableColumn> Columns { get; }

    /// <summary>The titles and settings above the header.</summary>
    public ImmutableArray<TableRow> Preamble { get; }

    /// <summary>Up to a thousand rows of data, from which to judge the columns.</summary>
    public ImmutableArray<TableRow> FirstRows { get; }

    public long HeaderLine => names?.Line ?? 1;

    /// <summary>Opens a table of measurements. Its header is found by form: the words above where the numbers begin.</summary>
    public static TextTable Open(string path)
    {
        var separator = TableForm.Separator(FirstLines(path));
        var head = Head(path, separator);
        var first = TableForm.FirstData(head);
        if (first == head.Count)
        {
            throw new InputException(
                $"{path}: {(head.Count == 0 ? "the file is empty" : $"its first {head.Count} row(s) hold no numbers")}");
        }

        var (names, units) = TableForm.Header(head[..first], head[first], separator);
        return new TextTable(path, separator, head, first, names, units);
    }

    /// <summary>
    /// Opens a table whose header is the first row with a column that the caller knows; null when there is none.
    /// </summary>
    public static TextTable? Open(string path, Func<TableColumn, bool> known)
    {
        var lines = FirstLines(path);
        bool Names(string[] cells) => cells.Any(cell => known(TableColumn.Of(0, cell)));
        var separators = TableForm.Declared(lines) is { } declared ? [declared] : TableForm.Separators.Remove(' ');

        // A title such as "Unit" has a known word too, so the widest row wins.
        var (separator, line, width) = separators
            .SelectMany(mark => lines.Take(100).Select((text, index) => (mark, index, cells: TableRow.Split(text, mark, out _))))
            .Where(row => Names(row.cells))
            .Select(row => (row.mark, line: row.index + 1, width: row.cells.Count(cell => cell.Length > 0)))
            .OrderBy(row => (row.width == 1, row.line, -row.width, row.mark != ','))
            .FirstOrDefault();
        var head = width == 0 ? [] : Head(path, separator);
        var place = head.FindLastIndex(row => row.Line <= line);
        return place < 0 ? null : new TextTable(path, separator, head, place + 1, head[place], null);
    }

    /// <summary>
    /// The rows of data, without blank rows, comments and repeats of the header. Each call reads the file afresh.
    /// </summary>
    public IEnumerable<TableRow> Rows() =>
        FirstRows is [var first, ..] ? TableRow.Read(Path, separator).Where(row => row.Line >= first.Line && IsData(row)) : [];

    /// <summary>
    /// A cell in SI units or °C, by the unit in the cell or else in the header; null where nothing was measured.
    /// </summary>
    /// <param name="dimension">What it must measure; null takes any unit.</param>
    /// <exception cref="InputException">It is no number, or its unit measures something else.</exception>
    public double? Number(TableRow row, TableColumn column, Dimension? dimension = null)
    {
        var text = row[column];
        if (Cell.IsMissing(text))
        {
            return null;
        }

        var value = Cell.Number(text, column.DecimalComma, out var unit)
            ?? throw Error(row, column, $"{Spelling.Quote(text)} is not a number");
        unit ??= column.Unit;
        return unit is null ? value
            : unit.Dimension == (dimension ?? unit.Dimension) ? unit.ToSi(value)
            : throw Error(row, column, $"it is in {unit.Text}, where {dimension?.Symbol()} is wanted");
    }

    /// <summary>A cell as true or false (also 1, high, on, yes and their opposites); null where nothing was measured.</summary>
    public bool? Flag(TableRow row, TableColumn column) =>
        Cell.IsMissing(row[column]) ? null : Cell.Flag(row[column]) ?? Cell.Number(row[column], column.DecimalComma, out _) switch
        {
            0 => false,
            1 => true,
            _ => throw Error(row, column, $"{Spelling.Quote(row[column])} is neither true nor false"),
        };

    /// <summary>The row goes on past the header's last name, so its cells may not be under their own.</summary>
    public bool Overflows(TableRow row) =>
        names is { } header && row.Cells.Length > header.Cells.Length && row.Cells.Skip(header.Cells.Length).Any(Cell.IsValue);

    public InputException Error(TableRow row, TableColumn column, string cause) =>
        new($"{Path}:{row.Line}: {Spelling.Printable(column.Title)}: {cause}");

    private static List<string> FirstLines(string path)
    {
        var characters = 0;
        return [.. TextLines.Read(path).Take(RowsInView).TakeWhile(line => (characters += line.Length) < CharactersInView)];
    }

    private static List<TableRow> Head(string path, char separator)
    {
        var characters = 0;
        return [.. TableRow.Read(path, separator).Take(RowsInView)
            .TakeWhile(row => (characters += row.Cells.Sum(cell => cell.Length + 1)) < CharactersInView)];
    }

    private static bool? DecimalCommaShown(IEnumerable<string> cells) =>
        cells.Where(cell => Cell.Digits(cell, false, out _) is not null).Select(Cell.ShowsDecimalComma)
            .FirstOrDefault(mark => mark is not null);

    // With nothing else to go by, 1,250 is a fraction, unless commas also part the cells and it stands among whole numbers.
    private bool HasOnlyCommas(TableColumn column) => separator == ','
        ? FirstRows.All(row => row[column].Contains(','))
        : FirstRows.Any(row => row[column].Contains(','));

    private bool IsData(TableRow row) =>
        !(row.IsComment && (row.Cells.Length != Columns.Length || row.Filled == 1 || row[0] is [_, ' ', ..]))
        && !Repeats(row, names)
        && !Repeats(row, units);

    private static bool Repeats(TableRow row, TableRow? header) =>
        header is { } other && row.Cells.AsSpan().SequenceEqual(other.Cells);
}
