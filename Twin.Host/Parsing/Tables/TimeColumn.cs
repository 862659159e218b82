using System.Globalization;
using System.Text.RegularExpressions;
using Twin.Actors.Chips;

namespace Twin.Host.Parsing.Tables;

/// <summary>A column that tells the time: numbers in some unit, times of day, or dates with times.</summary>
internal sealed partial class TimeColumn
{
    private const decimal SecondsPerDay = 86400;

    /// <summary>Keeps a number times its unit within the range of a decimal.</summary>
    private const decimal MaxNumber = 1e20m;

    /// <summary>A row that was written twice now and then is no sign of a coarse clock.</summary>
    private const int RowsForEachRepeatAllowed = 10;

    private readonly TextTable table;

    /// <summary>The seconds in one unit of a bare number.</summary>
    private readonly decimal secondsPerUnit;

    private readonly DateOrder dateOrder;

    /// <param name="givenUnit">Wins over what the column says of its unit.</param>
    public TimeColumn(TextTable table, TableColumn column, UnitSymbol? givenUnit = null)
    {
        this.table = table;
        Column = column;

        // Some loggers have two columns: "31/12/2025,23:59:59".
        var firstValue = FindFirstValue(table, column);
        var isTimeOfDay = Timestamp.ParseTimeOfDay(firstValue) is not null;
        if (isTimeOfDay)
        {
            DateColumn = table.Columns.FirstOrDefault(other => IsDateAlone(FindFirstValue(table, other)));
        }

        // A header may be the unit and nothing else: "ms", "seconds".
        var firstNumber = Cell.ParseNumber(firstValue, column.UsesDecimalComma, out var unitInCell);
        var unit = givenUnit ?? unitInCell ?? column.Unit ?? UnitSymbol.Find(column.Name);
        var knownScale = ToSecondsPerUnit(unit) ?? DetectUnixTimeUnit(firstNumber);
        secondsPerUnit = knownScale ?? 1;

        var holdsText = firstNumber is null;
        HasUnit = holdsText || knownScale is not null;
        var holdsDates = holdsText && (!isTimeOfDay || DateColumn is not null);
        dateOrder = holdsDates ? DetectDateOrder() : DateOrder.DayFirst;
        FractionColumn = SecondFractions.FindColumn(table, column);
    }

    public TableColumn Column { get; }

    /// <summary>The column that holds the date, where this one holds only the time of day.</summary>
    public TableColumn? DateColumn { get; }

    /// <summary>The column that holds the fraction of the second, where this one holds only whole seconds.</summary>
    public TableColumn? FractionColumn { get; }

    /// <summary>False when seconds are only presumed.</summary>
    public bool HasUnit { get; }

    /// <summary>The column that its name, its cells or its unit mark as the time; null when none is marked.</summary>
    public static TableColumn? Find(TextTable table)
    {
        bool CouldBeTime(TableColumn column)
        {
            var firstValue = FindFirstValue(table, column);
            return firstValue is not "" && !IsDateAlone(firstValue);
        }

        // Further right than the second column, a time is likelier a measurement, such as a pulse width.
        var candidates = table.Columns.Where(CouldBeTime).ToList();
        return candidates.Find(column => TimeName().IsMatch(column.Key))
            ?? candidates.Find(column => Timestamp.IsTimestamp(FindFirstValue(table, column)))
            ?? candidates.Find(column => HasUnitOfTime(column) && SecondFractions.FindColumn(table, column) is not null)
            ?? candidates.Take(2).FirstOrDefault(HasUnitOfTime);
    }

    /// <summary>Whether its header alone marks it as a time, of the row or of one channel.</summary>
    public static bool IsNamedAsTime(TableColumn column) => TimeName().IsMatch(column.Key) || ChannelTimes.IsTimeHeader(column);

    /// <summary>Whether a column is the time or a part of it.</summary>
    public bool Uses(TableColumn column) => column == Column || column == DateColumn || column == FractionColumn;

    /// <summary>Notes a clock that is too coarse for its rows. Two rows at one number may be meant, as a step.</summary>
    public void NoteIfCoarse()
    {
        var rows = table.FirstRows.Where(row => Cell.IsValue(row[Column])).ToList();
        if (FractionColumn is not null || table.TimeBase is not null || rows.Count == 0)
        {
            return;
        }

        var distance = Timestamp.IsTimestamp(rows[0][Column]) ? 1 : 2;
        bool IsSameTime(TableRow first, TableRow second) =>
            first[Column] == second[Column] && (DateColumn is null || first[DateColumn] == second[DateColumn]);
        var repeats = rows.Skip(distance).Where((row, index) => IsSameTime(row, rows[index])).ToList();
        if (repeats.Count * RowsForEachRepeatAllowed > rows.Count)
        {
            table.Notes.AddDoubt(
                repeats[0].Line,
                $"{Spelling.Quote(Column.Title)} gives several rows the same time, so their spacing is not known; "
                + "in play, set time to a finer column, or interval to the time between rows");
        }
    }

    /// <summary>Reads a row's time in seconds, which for a date count from 1970; null when its cell is empty.</summary>
    /// <param name="previousSeconds">That of the row before, by which a time of day is carried past midnight.</param>
    public decimal? ReadSeconds(TableRow row, decimal? previousSeconds = null)
    {
        var seconds = ReadOwnSeconds(row, previousSeconds);
        if (FractionColumn is null || seconds is null)
        {
            return seconds;
        }

        return Math.Floor(seconds.Value) + SecondFractions.Read(table, row, FractionColumn);
    }

    /// <summary>
    /// Streams a log's samples with their times. The readings of one scan make one row, at the time of the last. A row whose
    /// time was lost is passed over, and counted.
    /// </summary>
    public IEnumerable<(TableRow Row, decimal Seconds)> ReadLogRows() => Scans.Gather(ReadTimedRows(), table.ScannedColumns);

    private IEnumerable<(TableRow Row, decimal Seconds)> ReadTimedRows()
    {
        decimal? previousSeconds = null;
        foreach (var row in table.ReadRows().Where(row => row.IsSample))
        {
            if (LostReading.FindCause(row[Column]) is { } cause)
            {
                table.Notes.CountSkippedRow(row, $"its time is {cause}");
                continue;
            }

            if (table.IsWiderThanHeader(row))
            {
                throw new InputException($"{table.Path}:{row.Line}: {TextTable.TooWide}");
            }

            var seconds = ReadSeconds(row, previousSeconds) ?? throw table.Error(row, Column, "a time is needed");
            previousSeconds = seconds;
            yield return (row, seconds);
        }
    }

    private decimal? ReadOwnSeconds(TableRow row, decimal? previousSeconds)
    {
        var text = row[Column];
        if (Cell.IsMissing(text))
        {
            return null;
        }

        var literal = Cell.NormalizeNumber(text, Column.UsesDecimalComma, out var unitInCell);
        var isNumber = decimal.TryParse(literal, NumberStyles.Float, CultureInfo.InvariantCulture, out var number);
        if (isNumber && Math.Abs(number) < MaxNumber)
        {
            return number * (ToSecondsPerUnit(unitInCell) ?? secondsPerUnit);
        }

        // 00:00:00 after 23:59:59 is on the next day.
        if (DateColumn is null && Timestamp.ParseTimeOfDay(text) is { } timeOfDay)
        {
            var secondsBack = (previousSeconds ?? timeOfDay) - timeOfDay;
            var daysPassed = Math.Max(0, Math.Round(secondsBack / SecondsPerDay));
            return timeOfDay + (SecondsPerDay * daysPassed);
        }

        return ParseDateAndTime(row, dateOrder) ?? throw table.Error(row, Column, $"{Spelling.Quote(text)} is not a time");
    }

    private static string FindFirstValue(TextTable table, TableColumn column) =>
        table.FirstRows.Select(row => row[column]).FirstOrDefault(Cell.IsValue) ?? "";

    private static bool IsDateAlone(string cell) => !cell.Contains(':') && Timestamp.IsTimestamp(cell);

    private static bool HasUnitOfTime(TableColumn column) =>
        (column.Unit ?? UnitSymbol.Find(column.Name))?.Dimension == Dimension.Seconds;

    private static decimal? ToSecondsPerUnit(UnitSymbol? unit) => unit?.Dimension == Dimension.Seconds ? unit.Scale : null;

    /// <summary>Unix time from 2001 to 2096 shows its unit by its size: 1767225600 is in s, 1767225600000 in ms.</summary>
    private static decimal? DetectUnixTimeUnit(double? number) => number switch
    {
        > 1e9 and < 4e9 => 1,
        > 1e12 and < 4e12 => 1e-3m,
        > 1e15 and < 4e15 => 1e-6m,
        > 1e18 and < 4e18 => 1e-9m,
        _ => null,
    };

    private decimal? ParseDateAndTime(TableRow row, DateOrder order)
    {
        if (DateColumn is null)
        {
            return Timestamp.ParseDate(row[Column], order);
        }

        return Timestamp.ParseDate(row[DateColumn], order) + Timestamp.ParseTimeOfDay(row[Column]);
    }

    /// <summary>Tells whether <c>06/07/2020</c> is in July or in June, from the dates that follow it.</summary>
    private DateOrder DetectDateOrder()
    {
        // The order does not matter for 2020-07-06.
        var firstDate = FindFirstValue(table, DateColumn ?? Column);
        var beginsWithDayOrMonth = firstDate.IndexOfAny(['.', '/', '-']) is 1 or 2;
        if (!beginsWithDayOrMonth)
        {
            return DateOrder.DayFirst;
        }

        (decimal DayFirst, decimal MonthFirst)? start = null;
        foreach (var row in table.ReadRows())
        {
            var asDayFirst = ParseDateAndTime(row, DateOrder.DayFirst);
            var asMonthFirst = ParseDateAndTime(row, DateOrder.MonthFirst);
            if (asDayFirst is null && asMonthFirst is null)
            {
                continue;
            }

            // 31/12/2025 reads only one way.
            if (asDayFirst is null || asMonthFirst is null)
            {
                return asDayFirst is null ? DateOrder.MonthFirst : DateOrder.DayFirst;
            }

            // From 06/07 to 07/07 is a day or a month. The shorter step is the likelier.
            start ??= (asDayFirst.Value, asMonthFirst.Value);
            var stepIfDayFirst = Math.Abs(asDayFirst.Value - start.Value.DayFirst);
            var stepIfMonthFirst = Math.Abs(asMonthFirst.Value - start.Value.MonthFirst);
            if (stepIfDayFirst != stepIfMonthFirst)
            {
                return stepIfDayFirst < stepIfMonthFirst ? DateOrder.DayFirst : DateOrder.MonthFirst;
            }
        }

        // The date never changes, so go by custom: slashes are American.
        return firstDate.Contains('/') ? DateOrder.MonthFirst : DateOrder.DayFirst;
    }

    [GeneratedRegex(
        "^(t|ts|(rel|relative|abs|absolute|elapsed|sample|log|date|unix|up|run)?time(stamp)?(utc)?"
        + "|xvalue|elapsed|epoch|zeit|temps|tiempo|tempo|tijd|時間|时间)$")]
    private static partial Regex TimeName();
}
