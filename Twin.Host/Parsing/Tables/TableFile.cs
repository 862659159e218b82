namespace Twin.Host.Parsing.Tables;

/// <summary>Opens delimited text as it stands: finds its separator, its header and where its data begins.</summary>
internal static class TableFile
{
    private const int MaxRowsHeld = 1000;
    private const int MaxCharactersHeld = 2_000_000;
    private const int LinesSearchedForHeader = 100;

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

        firstDataRow = TableLayout.SkipUntimedTable(head, firstDataRow, separator);
        var header = TableLayout.FindHeader(head[..firstDataRow], head[firstDataRow], separator);
        return Create(path, separator, head, firstDataRow, header, holdsMeasurements: true);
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

        return Create(path, best.Separator, head, headerIndex + 1, new HeaderRows(head[headerIndex]), holdsMeasurements: false);
    }

    /// <summary>As many rows as may be held to judge a table by.</summary>
    public static List<TableRow> TakeFirstRows(IEnumerable<TableRow> rows) =>
        TakeWithinLimits(rows, row => row.Cells.Sum(cell => cell.Length + 1));

    private static TextTable Create(
        string path, char separator, List<TableRow> head, int firstDataRow, HeaderRows header, bool holdsMeasurements)
    {
        var notes = new TableNotes(path);
        var dataRows = head[firstDataRow..];
        var firstRow = dataRows.Count > 0 ? dataRows[0] : new TableRow(long.MaxValue, []);
        var columnCount = Math.Max(header.Names?.Cells.Length ?? 0, firstRow.Cells.Length);
        ImmutableArray<TableRow> preamble =
            [.. head[..firstDataRow].Where(row => row.Line != header.Names?.Line && row.Line != header.Units?.Line)];

        var filter = new DataRowFilter(header, columnCount);
        Func<TableRow, bool> isData = filter.IsData;
        if (holdsMeasurements)
        {
            var measurements = new MeasurementRowFilter(notes, header, preamble, firstRow);
            isData = row => filter.IsData(row) && measurements.IsData(row);
        }

        var columns = Enumerable.Range(0, columnCount)
            .Select(index => TableColumn.FromHeader(header.Names?[index] ?? "", index, header.Units?[index] ?? ""));
        IEnumerable<TableRow> ReadRows() => TableRow.Read(path, separator).Where(row => row.Line >= firstRow.Line && isData(row));
        return new TextTable(notes, DecimalMarks.Assign([.. columns], [.. dataRows.Where(isData)], separator), ReadRows)
        {
            Preamble = preamble,
            HeaderLine = header.Names?.Line ?? 1,
            HeaderWidth = header.Names?.Cells.Length,
        };
    }

    private static List<string> ReadFirstLines(string path) => TakeWithinLimits(TextLines.Read(path), line => line.Length);

    private static List<TableRow> ReadFirstRows(string path, char separator) => TakeFirstRows(TableRow.Read(path, separator));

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

    /// <summary>A line that names the wanted column when it is split at a certain separator.</summary>
    private sealed record HeaderCandidate(char Separator, long Line, int FilledCount);
}
