namespace Twin.Host.Parsing.Tables;

/// <summary>The row that names a table's columns, and the row of units under it. A file may have neither.</summary>
internal readonly record struct HeaderRows(TableRow? Names, TableRow? Units = null);

/// <summary>
/// Tells from a file's first rows how its cells are separated, where its data begins and which rows name the columns.
/// </summary>
internal static class TableLayout
{
    private const int LinesJudgedForSeparator = 50;
    private const int RowsJudgedForShape = 5;

    /// <summary>In order of preference: a comma is the likeliest to be part of a cell.</summary>
    public static ImmutableArray<char> Separators { get; } = ['\t', ';', ',', '|', TableRow.Blanks];

    /// <summary>
    /// Picks the separator that leaves the most digits in cells that read as values. So a German export's <c>0,5;12,1</c> is
    /// two cells: split at commas, <c>5;12</c> would be no number.
    /// </summary>
    public static char DetectSeparator(IReadOnlyList<string> lines)
    {
        if (FindDeclaredSeparator(lines) is { } declared)
        {
            return declared;
        }

        var best = Separators.MaxBy(separator => ScoreSeparator(lines, separator));
        if (best != TableRow.Blanks)
        {
            return best;
        }

        // Blanks also find the numbers within titles and headers, such as "Alarm 101". Only the data can speak for them.
        var lastLines = lines.Where(line => !string.IsNullOrWhiteSpace(line)).TakeLast(RowsJudgedForShape).ToList();
        var dataLines = lastLines.FindAll(line => TableRow.Split(line, '\t', out _).Count(Cell.IsValue) >= 2);
        var byTabs = ScoreSeparator(dataLines, '\t').Digits;
        return byTabs > 0 && byTabs >= ScoreSeparator(dataLines, TableRow.Blanks).Digits ? '\t' : best;
    }

    /// <summary>Reads Excel's first line <c>sep=;</c>.</summary>
    public static char? FindDeclaredSeparator(IReadOnlyList<string> lines)
    {
        var firstLine = lines.Count > 0 ? lines[0].Trim('"') : "";
        return firstLine is ['s' or 'S', 'e' or 'E', 'p' or 'P', '=', var separator] ? separator : null;
    }

    /// <summary>The index of the first row of data, or the count of rows when there is none.</summary>
    public static int FindFirstDataRow(IReadOnlyList<TableRow> rows)
    {
        if (DetectDataShape(rows) is not { } shape)
        {
            return rows.Count;
        }

        var first = Enumerable.Range(0, rows.Count).First(index => StartsData(rows, index, shape));
        while (first > 0 && LostReading.FindCause(rows[first - 1][shape.FirstColumn]) is not null)
        {
            first--;
        }

        return IsDamagedDataRow(rows, first - 1, shape) ? first - 1 : first;
    }

    /// <summary>
    /// A scanning logger lists its channels in a table of their own above the data. So where the first table tells no time
    /// and a later one does, the later one is the data.
    /// </summary>
    /// <returns>The index of the first row of data.</returns>
    public static int SkipUntimedTable(List<TableRow> rows, int firstDataRow, char separator)
    {
        if (TellsTime(rows, firstDataRow, separator))
        {
            return firstDataRow;
        }

        for (var index = firstDataRow + 2; index < rows.Count; index++)
        {
            var above = rows[index - 1];
            var valueColumns = FindValueColumns(rows[index]);
            var isUnderHeader = valueColumns.Length >= 2
                && !above.IsComment
                && !Cell.IsValue(above[valueColumns[0]])
                && Array.TrueForAll(valueColumns, column => above[column].Length > 0);
            if (isUnderHeader && TellsTime(rows, index, separator))
            {
                return index;
            }
        }

        return firstDataRow;
    }

    /// <summary>Finds the header among the rows above the data. It is the last that has words across the table.</summary>
    public static HeaderRows FindHeader(IReadOnlyList<TableRow> rowsAbove, TableRow firstData, char separator)
    {
        // A title fills only the first cell, as MegaSquirt's "Capture Date: ..." does.
        var titleCells = firstData.Cells.Length > 1 ? 1 : 0;
        var wordedRows = rowsAbove.Where(row => row.Cells.Skip(titleCells).Any(HasWords)).ToList();

        // A comment is a header only if it is as wide as the data, like NumPy's "# time,vcc".
        var candidates = wordedRows
            .Where(row => !row.IsComment || row.Cells.Length == firstData.Cells.Length)
            .Select(row => RemoveCommentMark(row, separator))
            .ToList();
        if (candidates is [.., var names, var units] && IsUnitsRow(units) && names.FilledCount >= units.FilledCount)
        {
            return new HeaderRows(names, units);
        }

        if (candidates.Count > 0)
        {
            return new HeaderRows(candidates[^1]);
        }

        // Where blanks part the cells, the mark of gnuplot's "# time vcc" is a cell of its own, which made the row too wide.
        if (wordedRows.Count > 0)
        {
            var lastComment = RemoveCommentMark(wordedRows[^1], separator);
            if (lastComment.FilledCount == firstData.FilledCount)
            {
                return new HeaderRows(lastComment);
            }
        }

        return new HeaderRows(Names: null);
    }

    /// <summary>A time stamp with none under it is a setting, such as the date of the run.</summary>
    private static bool TellsTime(List<TableRow> rows, int firstDataRow, char separator)
    {
        var first = rows[firstDataRow];
        var next = rows[Math.Min(firstDataRow + 1, rows.Count - 1)];
        if (first.Cells.Where((_, column) => Timestamp.IsTimestamp(next[column])).Any(Timestamp.IsTimestamp))
        {
            return true;
        }

        var names = FindHeader(rows[..firstDataRow], first, separator).Names?.Cells ?? [];
        return names.Any(name => TimeColumn.IsNamedAsTime(TableColumn.FromHeader(name)));
    }

    /// <summary>More digits win. At a tie, so does a separator that splits some line, unless it is the blank.</summary>
    private static (int Digits, bool SplitsLines) ScoreSeparator(IReadOnlyList<string> lines, char separator)
    {
        // The last lines in view are the likeliest to be data.
        var splitRows = lines.TakeLast(LinesJudgedForSeparator)
            .Select(line => TableRow.Split(line, separator, out _))
            .Where(cells => cells.Length > 1)
            .ToList();
        var values = splitRows.SelectMany(cells => cells).Where(Cell.IsValue);
        var digits = values.Sum(cell => cell.Count(char.IsAsciiDigit));
        return (digits, splitRows.Count > 0 && separator != TableRow.Blanks);
    }

    /// <summary>
    /// Settings hold numbers too, as Tektronix's <c>Sample Interval,2e-08</c> does. So the last rows in view are the ones that
    /// show where the data has them.
    /// </summary>
    private static DataShape? DetectDataShape(IReadOnlyList<TableRow> rows)
    {
        var lastRows = rows.Reverse()
            .Where(row => !row.IsComment && !MeasurementRowFilter.IsSummary(row))
            .Select(FindValueColumns)
            .Where(columns => columns.Length > 0)
            .Take(RowsJudgedForShape)
            .ToList();
        if (lastRows.Count == 0)
        {
            return null;
        }

        // Take the leftmost column in which a row's values begin, but rather not one that only a single odd row shows.
        bool IsOutlier(int rowCount) => rowCount == 1 && lastRows.Count > 2;
        var rowCountByFirstColumn = lastRows.CountBy(columns => columns[0]);
        var firstColumn = rowCountByFirstColumn.MinBy(pair => (IsOutlier(pair.Value), pair.Key)).Key;
        var valueCount = lastRows.Where(columns => columns[0] == firstColumn).Max(columns => columns.Length);
        return new DataShape(firstColumn, valueCount);
    }

    private static int[] FindValueColumns(TableRow row) =>
        [.. Enumerable.Range(0, row.Cells.Length).Where(index => Cell.IsValue(row[index]))];

    /// <summary>A number alone in a title, such as a date, starts no data: it needs another value below or beside it.</summary>
    private static bool StartsData(IReadOnlyList<TableRow> rows, int index, DataShape shape)
    {
        if (!Cell.IsValue(rows[index][shape.FirstColumn]))
        {
            return false;
        }

        var isLastRow = index + 1 == rows.Count;
        if (isLastRow || Cell.IsValue(rows[index + 1][shape.FirstColumn]))
        {
            return true;
        }

        return FindValueColumns(rows[index]).Length >= Math.Min(2, shape.ValueCount);
    }

    /// <summary>
    /// Whether the row above the first good one is data with one bad cell, like <c>soon,12</c> under <c>time,vcc</c>.
    /// It must then be reported, and not taken for the header.
    /// </summary>
    private static bool IsDamagedDataRow(IReadOnlyList<TableRow> rows, int index, DataShape shape)
    {
        if (index < 1 || shape.ValueCount <= 1)
        {
            return false;
        }

        var row = rows[index];
        var valueColumns = FindValueColumns(row).Intersect(FindValueColumns(rows[index + 1])).ToList();
        var lacksAtMostOneValue = valueColumns.Count >= shape.ValueCount - 1;

        // Keysight's header "x-axis,1,2" has numbers too, but they only name the channels.
        var onlyNumbersChannels = valueColumns.TrueForAll(column => row[column] == $"{column}");

        var rowAbove = rows[index - 1];
        var isUnderHeader = FindValueColumns(rowAbove).Length == 0 && rowAbove.FilledCount >= shape.ValueCount;
        return lacksAtMostOneValue && !onlyNumbersChannels && isUnderHeader;
    }

    /// <summary>False for an empty cell, and for a rule such as <c>-----</c>.</summary>
    private static bool HasWords(string cell) => cell.Any(letter => letter is not ('-' or '=' or '_' or '*'));

    private static TableRow RemoveCommentMark(TableRow row, char separator)
    {
        var firstCell = row.IsComment ? row[0].TrimStart('#', '%', ';', '/', ' ') : row[0];
        var otherCells = row.Cells[1..];
        var markWasOwnCell = firstCell.Length == 0 && separator == TableRow.Blanks;
        return row with { Cells = markWasOwnCell ? otherCells : [firstCell, .. otherCells] };
    }

    private static bool IsUnitsRow(TableRow row)
    {
        // PicoScope writes "(ms),(V)" and Keysight "second,Volt,Volt". Some leave the time's cell empty.
        if (IsUnit(row[0]) || row[0].Length == 0)
        {
            return row.Cells.Any(IsUnit);
        }

        // Rigol's DS1000Z writes "Sequence,Volt,Volt,-2.0e-03,2.0e-05".
        if (row[0].Equals("sequence", StringComparison.OrdinalIgnoreCase))
        {
            return true;
        }

        var isMostlyUnits = row.Cells.Count(IsUnit) * 2 > row.FilledCount;
        return isMostlyUnits;
    }

    /// <summary>Anything in brackets counts, so that a unit unknown here, such as <c>(rpm)</c>, does too.</summary>
    private static bool IsUnit(string cell) => cell is ['(' or '[', .., ')' or ']'] || UnitSymbol.Find(cell) is not null;

    /// <summary>What a row of data looks like: the column in which its values begin, and how many it has.</summary>
    private readonly record struct DataShape(int FirstColumn, int ValueCount);
}
