using System.Text.RegularExpressions;
using Twin.Actors.Chips;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Captures;

/// <summary>A capture saved as delimited text: a row for each sample, timed by a column or by a stated interval.</summary>
internal sealed partial class TableCapture : Capture
{
    // A spreadsheet writes a date as a count of days. These are the first days of the years 2000 and 2100.
    private const decimal SpreadsheetYear2000 = 36_526;
    private const decimal SpreadsheetYear2100 = 73_051;

    private const double MaxRowNumber = 1e15;

    private readonly TextTable table;

    /// <summary>Null when the rows are timed by <see cref="intervalSeconds"/>.</summary>
    private readonly TimeColumn? time;

    private readonly decimal intervalSeconds;

    /// <summary>A column that only numbers the rows, if there is one.</summary>
    private readonly TableColumn? counter;

    public TableCapture(TextTable table, TimeHints hints)
        : base(table.Path)
    {
        this.table = table;
        var settings = new CaptureSettings(table);
        var valueColumns = table.Columns.Where(column => !settings.IsSetting(column) && IsSignal(column)).ToList();
        var markedTime = hints.Column is { } name ? ChooseColumn(name, table.Columns, Path) : TimeColumn.Find(table);
        counter = valueColumns is [var first, ..] && IsCounter(first, markedTime) ? first : null;

        var timeColumn = markedTime ?? GuessTimeColumn(valueColumns, hints);
        if (timeColumn is not null && hints.IntervalSeconds is null)
        {
            var unitInSettings = timeColumn.Unit is null ? settings.FindTimeUnit() : null;
            time = new TimeColumn(table, timeColumn, hints.Unit ?? unitInSettings);
            StartSeconds = ReadStartSeconds(time);
            var caveat = time.HasUnit ? "" : ", which names no unit and is taken as seconds";
            var fraction = time.FractionColumn is { } part ? $" with {Spelling.Quote(part.Title)}" : "";
            TimeBase = table.TimeBase ?? $"column {Spelling.Quote(timeColumn.Title)}{fraction}{caveat}";
            time.NoteIfCoarse();
        }
        else
        {
            var interval = FindIntervalSeconds(hints, settings);
            intervalSeconds = (decimal)interval;
            StartSeconds = (decimal)(settings.FindStartSeconds() ?? 0) + (ReadFirstRowNumber() * intervalSeconds);
            TimeBase = $"a row every {Engineering.Format(interval, Dimension.Seconds)}";
        }

        // A column that is marked as the time is no signal, even where an interval overrides it.
        TableColumn?[] noSignals = [time?.Column ?? markedTime, time?.DateColumn, time?.FractionColumn, counter];
        Signals = [.. valueColumns.Where(column => !noSignals.Contains(column))];
    }

    public override ImmutableArray<TableColumn> Signals { get; }

    public override decimal StartSeconds { get; }

    public override string TimeBase { get; }

    public override IReadOnlyList<string> ListWarnings() => table.Notes.Describe(includesTimeDoubts: time is not null);

    public override IEnumerable<CaptureReading> Read(IReadOnlyList<TableColumn> signals, Dimension? dimension = null)
    {
        var previousSeconds = StartSeconds;
        var rows = time is null ? ReadRowsByInterval() : ReadRowsByColumn(time, signals);
        foreach (var (row, seconds) in rows)
        {
            var ns = ToElapsedNs(seconds, previousSeconds, row.Line);
            previousSeconds = seconds;
            if (table.IsWiderThanHeader(row))
            {
                throw Error(row.Line, TextTable.TooWide);
            }

            for (var i = 0; i < signals.Count; i++)
            {
                if (ReadValue(row, signals[i], dimension) is { } value)
                {
                    yield return new CaptureReading(ns, value, i, row.Line);
                }
            }
        }
    }

    private IEnumerable<TableRow> ReadSampleRows() => table.ReadRows().Where(row => row.IsSample);

    private IEnumerable<(TableRow Row, decimal Seconds)> ReadRowsByInterval()
    {
        var firstNumber = ReadFirstRowNumber();
        var rowsRead = 0L;
        foreach (var row in ReadSampleRows())
        {
            // Going by the counter, a dropped row leaves a gap.
            var number = ReadCounter(row) ?? rowsRead;
            rowsRead++;
            yield return (row, StartSeconds + ((number - firstNumber) * intervalSeconds));
        }
    }

    private IEnumerable<(TableRow Row, decimal Seconds)> ReadRowsByColumn(TimeColumn times, IReadOnlyList<TableColumn> signals)
    {
        var previousSeconds = StartSeconds;
        foreach (var row in ReadSampleRows())
        {
            if (times.ReadSeconds(row, previousSeconds) is { } seconds)
            {
                previousSeconds = seconds;
                yield return (row, seconds);
            }
            else if (HasAnyOf(row, signals))
            {
                // Nobody knows when its values were taken, and skipping them would change the trace unseen.
                throw table.Error(row, times.Column, "this row has values but no time");
            }
        }
    }

    private static bool HasAnyOf(TableRow row, IReadOnlyList<TableColumn> signals) =>
        signals.Any(signal => !Cell.IsMissing(row[signal]));

    /// <summary>A number, or a word such as <c>TRUE</c> or <c>low</c> as 1 or 0.</summary>
    private double? ReadValue(TableRow row, TableColumn column, Dimension? dimension)
    {
        var text = row[column];
        var startsWithLetter = text is [>= 'A', ..];
        if (startsWithLetter && Cell.ParseFlag(text) is { } isHigh)
        {
            return isHigh ? 1 : 0;
        }

        return table.ReadNumber(row, column, dimension);
    }

    private decimal ReadFirstRowNumber() => ReadCounter(table.FirstRows[0]) ?? 0;

    private decimal? ReadCounter(TableRow row)
    {
        if (counter is null || table.ReadNumber(row, counter) is not { } number)
        {
            return null;
        }

        return (decimal)Math.Clamp(number, -MaxRowNumber, MaxRowNumber);
    }

    private decimal ReadStartSeconds(TimeColumn times)
    {
        var start = ReadSampleRows().Select(row => times.ReadSeconds(row)).FirstOrDefault(seconds => seconds is not null) ?? 0;

        // Under "Timestamp", 45730.38 may be Excel's count of days as well as seconds.
        var isNamedLikeDate = times.Column.Key.Contains("date") || times.Column.Key.Contains("stamp");
        var isSizedLikeDate = start is > SpreadsheetYear2000 and < SpreadsheetYear2100;
        if (!times.HasUnit && isNamedLikeDate && isSizedLikeDate)
        {
            throw table.Error(
                table.FirstRows[0], times.Column, $"{start} may be seconds or a date; in play, set time_unit to s or days");
        }

        return start;
    }

    private double FindIntervalSeconds(TimeHints hints, CaptureSettings settings)
    {
        if (hints.IntervalSeconds is { } given)
        {
            return given;
        }

        // A user who gives time_unit expects a time column, and must hear that there is none.
        if (hints.Unit is null && settings.FindIntervalSeconds() is { } stated)
        {
            return stated;
        }

        throw Error(
            table.HeaderLine,
            $"no column is marked as the time; in play, set time (and time_unit) to one of {ListColumns(table.Columns)}, "
            + "or set interval to the time between rows");
    }

    /// <summary>Where no column is marked as the time, takes the first if it rises and could be nothing else.</summary>
    private TableColumn? GuessTimeColumn(List<TableColumn> valueColumns, TimeHints hints)
    {
        if (valueColumns.Count < 2 || !IsRising(valueColumns[0]))
        {
            return null;
        }

        var first = valueColumns[0];
        if (hints.Unit is not null)
        {
            return first;
        }

        // Rigol's "X" holds seconds on one model, and counts the rows on another.
        var isNamedLikeAxis = first.Key is "" or "x" or "xaxis" || first.Key.Contains("time");
        return isNamedLikeAxis && first != counter ? first : null;
    }

    /// <summary>Whether a column numbers the rows, as a logger's <c>Index</c> does: 0, 1, 2 and so on.</summary>
    private bool IsCounter(TableColumn column, TableColumn? markedTime)
    {
        if (column == markedTime || column.Unit is not null)
        {
            return false;
        }

        var standsBeforeTime = column.Index < markedTime?.Index;
        if (!standsBeforeTime && !CounterName().IsMatch(column.Key))
        {
            return false;
        }

        var numbers = ReadFirstNumbers(column);
        var startsByCounting = numbers.Count >= 2 && numbers[1] == numbers[0] + 1;
        return startsByCounting && numbers.TrueForAll(double.IsInteger) && IsRising(column);
    }

    /// <summary>Whether it holds mostly values, and is not a scanner's <c>Alarm 101</c> beside its channel.</summary>
    private bool IsSignal(TableColumn column)
    {
        if (table.IsAlarm(column))
        {
            return false;
        }

        var cells = table.FirstRows.Select(row => row[column]).Where(cell => !Cell.IsMissing(cell)).ToList();

        // Older Tektronix scopes write their settings beside the first rows, under no header: "Record Length,2500,,0.5,12".
        var isMostlyEmpty = cells.Count * 2 <= table.FirstRows.Length;
        if (column.Header.Length == 0 && isMostlyEmpty)
        {
            return false;
        }

        var valueCount = cells.Count(cell => Cell.IsValue(cell) || Cell.ParseFlag(cell) is not null);
        return valueCount * 2 >= cells.Count;
    }

    /// <summary>Whether its first numbers never fall, and end higher than they begin.</summary>
    private bool IsRising(TableColumn column)
    {
        var numbers = ReadFirstNumbers(column);
        var neverFalls = numbers.Zip(numbers.Skip(1)).All(pair => pair.First <= pair.Second);
        return numbers.Count >= 2 && numbers[^1] > numbers[0] && neverFalls;
    }

    private List<double> ReadFirstNumbers(TableColumn column) =>
        [.. table.FirstRows.Select(row => Cell.ParseNumber(row[column], column.UsesDecimalComma, out _)).OfType<double>()];

    // The empty name is there for pandas, which writes its index under no header.
    [GeneratedRegex("^(|x|n|i|no|nr|row|idx|index|seq|sequence|point|sample|sampleno|samplenumber|scan|scannumber|sweep)$")]
    private static partial Regex CounterName();
}
