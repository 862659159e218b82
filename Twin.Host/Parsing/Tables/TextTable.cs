using Twin.Actors.Chips;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Parsing.Tables;

/// <summary>Delimited text as people and instruments save it. Only its first rows are held; the rest is streamed.</summary>
internal sealed class TextTable
{
    private const int MaxRowsHeld = 1000;
    private const int MaxCharactersHeld = 2_000_000;
    private const int LinesSearchedForHeader = 100;
    private const int RowsJudgedForDecimalMark = 200;

    private readonly char separator;
    private readonly HeaderRows header;
    private readonly int columnCount;

    private TextTable(string path, char separator, List<TableRow> head, int firstDataRow, HeaderRows header)
    {
        Path = path;
        this.separator = separator;
        this.header = header;

        var dataRows = head[firstDataRow..];
        var dataWidth = dataRows.Count > 0 ? dataRows[0].Cells.Length : 0;
        columnCount = Math.Max(header.Names?.Cells.Length ?? 0, dataWidth);
        Preamble = [.. head[..firstDataRow].Where(row => row.Line != header.Names?.Line && row.Line != header.Units?.Line)];
        FirstRows = [.. dataRows.Where(IsData)];
        Columns = DescribeColumns();
    }

    public string Path { get; }

    public ImmutableArray<TableColumn> Columns { get; }

    /// <summary>The titles and settings above the header.</summary>
    public ImmutableArray<TableRow> Preamble { get; }

    /// <summary>Up to a thousand rows of data, from which to judge the columns.</summary>
    public ImmutableArray<TableRow> FirstRows { get; }

    public long HeaderLine => header.Names?.Line ?? 1;

    /// <summary>Opens a table of measurements. Its header is found by form: the words above where the numbers begin.</summary>
    public static TextTable OpenMeasurements(string path)
    {
        var separator = TableLayout.DetectSeparator(ReadFirstLines(path));
        var head = ReadFirstRows(path, separator);
        if (head.Count == 0)
        {
            throw new InputException($"{path}: the file is empty");
        }

        var firstDataRow = TableLayout.FindFirstDataRow(head);
        if (firstDataRow == head.Count)
        {
            throw new InputException($"{path}: its first {head.Count} row(s) hold no numbers");
        }

        var header = TableLayout.FindHeader(head[..firstDataRow], head[firstDataRow], separator);
        return new TextTable(path, separator, head, firstDataRow, header);
    }

    /// <summary>
    /// Opens a table that may be all text. Its header is the first row that names a certain column; null when none does.
    /// </summary>
    /// <param name="columnKey">The column's <see cref="TableColumn.Key"/>.</param>
    public static TextTable? OpenWithColumn(string path, string columnKey)
    {
        // A title such as "Unit" names the column too, so a row of one cell comes last. Then the earliest line wins, split
        // the way that gives it the most cells.
        var best = FindHeaderCandidates(ReadFirstLines(path), columnKey)
            .OrderBy(candidate => candidate.FilledCount == 1)
            .ThenBy(candidate => candidate.Line)
            .ThenByDescending(candidate => candidate.FilledCount)
            .ThenByDescending(candidate => candidate.Separator == ',')
            .FirstOrDefault();
        if (best is null)
        {
            return null;
        }

        var head = ReadFirstRows(path, best.Separator);
        var headerIndex = head.FindLastIndex(row => row.Line <= best.Line);
        if (headerIndex < 0)
        {
            return null;
        }

        return new TextTable(path, best.Separator, head, headerIndex + 1, new HeaderRows(head[headerIndex]));
    }

    /// <summary>
    /// The rows of data, without blank rows, comments and repeats of the header. Each call reads the file afresh.
    /// </summary>
    public IEnumerable<TableRow> ReadRows()
    {
        if (FirstRows.IsEmpty)
        {
            return [];
        }

        var firstLine = FirstRows[0].Line;
        return TableRow.Read(Path, separator).Where(row => row.Line >= firstLine && IsData(row));
    }

    /// <summary>
    /// Reads a cell in SI units or °C, by the unit in the cell or else in the header; null where nothing was measured.
    /// </summary>
    /// <param name="dimension">What it must measure; null takes any unit.</param>
    /// <exception cref="InputException">It is no number, or its unit measures something else.</exception>
    public double? ReadNumber(TableRow row, TableColumn column, Dimension? dimension = null)
    {
        var text = row[column];
        if (Cell.IsMissing(text))
        {
            return null;
        }

        if (Cell.ParseNumber(text, column.UsesDecimalComma, out var unitInCell) is not { } value)
        {
            throw Error(row, column, $"{Spelling.Quote(text)} is not a number");
        }

        var unit = unitInCell ?? column.Unit;
        if (unit is null)
        {
            return value;
        }

        if (dimension is { } wanted && unit.Dimension != wanted)
        {
            throw Error(row, column, $"it is in {unit.Text}, where {wanted.GetSymbol()} is wanted");
        }

        return unit.ToSi(value);
    }

    /// <summary>Reads true or false (also 1, high, on, yes and their opposites); null where nothing was measured.</summary>
    public bool? ReadFlag(TableRow row, TableColumn column)
    {
        var text = row[column];
        if (Cell.IsMissing(text))
        {
            return null;
        }

        if (Cell.ParseFlag(text) is { } flag)
        {
            return flag;
        }

        // A logger that knows only numbers writes 1.000 and 0.000.
        return Cell.ParseNumber(text, column.UsesDecimalComma, out _) switch
        {
            0 => false,
            1 => true,
            _ => throw Error(row, column, $"{Spelling.Quote(text)} is neither true nor false"),
        };
    }

    /// <summary>Whether a row has values past the header's end, as <c>1,9,5</c> under <c>time,vcc</c> does.</summary>
    public bool IsWiderThanHeader(TableRow row)
    {
        if (header.Names is not { } names || row.Cells.Length <= names.Cells.Length)
        {
            return false;
        }

        return row.Cells.Skip(names.Cells.Length).Any(Cell.IsValue);
    }

    /// <summary>Makes an error that names a cell's line and column.</summary>
    public InputException Error(TableRow row, TableColumn column, string cause) =>
        new($"{Path}:{row.Line}: {Spelling.Printable(column.Title)}: {cause}");

    private static List<string> ReadFirstLines(string path) => TakeWithinLimits(TextLines.Read(path), line => line.Length);

    private static List<TableRow> ReadFirstRows(string path, char separator) =>
        TakeWithinLimits(TableRow.Read(path, separator), row => row.Cells.Sum(cell => cell.Length + 1));

    private static List<T> TakeWithinLimits<T>(IEnumerable<T> rows, Func<T, int> countCharacters)
    {
        var taken = new List<T>();
        var characters = 0;
        foreach (var row in rows.Take(MaxRowsHeld))
        {
            characters += countCharacters(row);
            if (characters >= MaxCharactersHeld)
            {
                break;
            }

            taken.Add(row);
        }

        return taken;
    }

    private static IEnumerable<HeaderCandidate> FindHeaderCandidates(List<string> lines, string columnKey)
    {
        // Text has spaces in it, so blanks part no cells here.
        var separators = TableLayout.FindDeclaredSeparator(lines) is { } declared
            ? [declared]
            : TableLayout.Separators.Remove(TableRow.Blanks);
        foreach (var separator in separators)
        {
            foreach (var (index, text) in lines.Take(LinesSearchedForHeader).Index())
            {
                var row = new TableRow(index + 1, TableRow.Split(text, separator, out _));
                if (row.Cells.Any(cell => TableColumn.FromHeader(cell).Key == columnKey))
                {
                    yield return new HeaderCandidate(separator, row.Line, row.FilledCount);
                }
            }
        }
    }

    private static bool Repeats(TableRow row, TableRow? headerRow) =>
        headerRow is { } other && row.Cells.AsSpan().SequenceEqual(other.Cells);

    private ImmutableArray<TableColumn> DescribeColumns()
    {
        // A column whose own numbers do not show their decimal mark follows most of the others.
        var shownByColumn = Enumerable.Range(0, columnCount).Select(DetectDecimalComma).ToList();
        var commaColumns = shownByColumn.Count(usesComma => usesComma == true);
        var pointColumns = shownByColumn.Count(usesComma => usesComma == false);
        bool? shownByMost = commaColumns + pointColumns > 0 ? commaColumns > pointColumns : null;

        var columns = ImmutableArray.CreateBuilder<TableColumn>(columnCount);
        for (var index = 0; index < columnCount; index++)
        {
            var column = TableColumn.FromHeader(header.Names?[index] ?? "", index, header.Units?[index] ?? "");
            columns.Add(column with { UsesDecimalComma = shownByColumn[index] ?? shownByMost ?? GuessDecimalComma(index) });
        }

        return columns.MoveToImmutable();
    }

    /// <summary>What the first of a column's numbers that shows its decimal mark shows; null when none does.</summary>
    private bool? DetectDecimalComma(int columnIndex)
    {
        var numbers = FirstRows.Take(RowsJudgedForDecimalMark).Select(row => row[columnIndex]).Where(Cell.IsNumber);
        return numbers.Select(Cell.DetectDecimalComma).FirstOrDefault(usesComma => usesComma is not null);
    }

    /// <summary>
    /// With nothing else to go by, <c>1,250</c> is a fraction. But in a file parted by commas, a quoted <c>"1,250"</c> among
    /// whole numbers such as <c>950</c> is thousands.
    /// </summary>
    private bool GuessDecimalComma(int columnIndex)
    {
        bool HasComma(TableRow row) => row[columnIndex].Contains(',');
        return separator == ',' ? FirstRows.All(HasComma) : FirstRows.Any(HasComma);
    }

    /// <summary>A logger repeats its header each time that it starts again.</summary>
    private bool IsData(TableRow row) => !IsRemark(row) && !Repeats(row, header.Names) && !Repeats(row, header.Units);

    /// <summary>A full row such as <c>#12,plant-1</c> is data, though it begins as a comment does.</summary>
    private bool IsRemark(TableRow row)
    {
        if (!row.IsComment)
        {
            return false;
        }

        var isFullRow = row.Cells.Length == columnCount && row.FilledCount != 1;
        var hasSpaceAfterMark = row[0] is [_, ' ', ..];
        return !isFullRow || hasSpaceAfterMark;
    }

    /// <summary>A line that names the wanted column when it is split at a certain separator.</summary>
    private sealed record HeaderCandidate(char Separator, long Line, int FilledCount);
}
