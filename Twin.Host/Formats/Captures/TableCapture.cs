using Twin.Actors.Chips;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Captures;

/// <summary>A capture saved as delimited text: a row for each sample, timed by a column or by a stated interval.</summary>
internal sealed class TableCapture : Capture
{
    private readonly TextTable table;
    private readonly TimeColumn? time;
    private readonly TableColumn? counter;
    private readonly decimal interval;

    public TableCapture(TextTable table, TimeHints hints)
        : base(table.Path)
    {
        this.table = table;
        var settings = new CaptureSettings(table);
        var columns = table.Columns.Where(column => !settings.IsSetting(column) && HoldsValues(column)).ToList();
        var named = hints.Column is { } name ? Choose(name, table.Columns, Path) : TimeColumn.Find(table);
        counter = columns.Take(1).FirstOrDefault(column => column != named && IsCounter(column, named));
        var stated = hints.IntervalSeconds ?? (named is null && hints.Unit is null ? settings.IntervalSeconds : null);

        // An axis that no name or unit marks as the time counts as that only if it could be nothing else.
        var axis = columns is [var first, _, ..]
            && (first.Key is "" or "x" or "xaxis" || first.Key.Contains("time") || hints.Unit is not null)
            && (first != counter || hints.Unit is not null) && Rises(first) ? first : null;
        if (hints.IntervalSeconds is null && (named ?? axis) is { } column)
        {
            time = new TimeColumn(table, column, hints.Unit ?? (column.Unit is null ? settings.TimeUnit : null));
            StartSeconds = table.Rows().Select(SecondsOf).FirstOrDefault(seconds => seconds is not null) ?? 0;
            if (!time.HasUnit && StartSeconds is > 36_526 and < 73_051
                && (column.Key.Contains("date") || column.Key.Contains("stamp")))
            {
                // Those are the years 2000 to 2099 as a spreadsheet counts days.
                throw table.Error(
                    table.FirstRows[0], column, $"{StartSeconds} may be seconds or a date; in play, set time_unit to s or days");
            }

            TimeBase =
                $"column {Spelling.Quote(column.Title)}" + (time.HasUnit ? "" : ", which names no unit and is taken as seconds");
        }
        else
        {
            interval = (decimal)(stated ?? throw new InputException(
                $"{Path}:{table.HeaderLine}: no column is marked as the time; in play, set time (and time_unit) to one of "
                + $"{List(table.Columns)}, or set interval to the time between rows"));
            StartSeconds = (decimal)(settings.StartSeconds ?? 0) + (Place(table.FirstRows[0], 0) * interval);
            TimeBase = $"a row every {Engineering.Format(stated.Value, Dimension.Seconds)}";
        }

        Signals = [.. columns.Where(other => other != (time?.Column ?? named) && other != time?.Date && other != counter)];
    }

    public override ImmutableArray<TableColumn> Signals { get; }

    public override decimal StartSeconds { get; }

    public override string TimeBase { get; }

    public override IEnumerable<CaptureReading> Read(IReadOnlyList<TableColumn> signals, Dimension? dimension = null)
    {
        var (previous, count, firstPlace) = (StartSeconds, 0L, time is null ? Place(table.FirstRows[0], 0) : 0);
        foreach (var row in table.Rows().Where(HasValue))
        {
            var seconds = time is null
                ? StartSeconds + ((Place(row, count++) - firstPlace) * interval)
                : time.Seconds(row, previous);
            if (seconds is not { } now)
            {
                // Nobody knows when its values were taken, so passing over them would change the trace unseen.
                if (time is not null && signals.Any(signal => !Cell.IsMissing(row[signal])))
                {
                    throw table.Error(row, time.Column, "this row has values but no time");
                }

                continue;
            }

            var ns = Nanoseconds(now, previous, row.Line);
            previous = now;
            if (table.Overflows(row))
            {
                throw new InputException(
                    $"{Path}:{row.Line}: this row has more cells than the header; is a decimal comma outside quotes?");
            }

            for (var i = 0; i < signals.Count; i++)
            {
                if (Value(row, signals[i], dimension) is { } value)
                {
                    yield return new CaptureReading(ns, value, i, row.Line);
                }
            }
        }
    }

    /// <summary>False for a closing remark or a rule of dashes.</summary>
    private static bool HasValue(TableRow row) => Array.Exists(row.Cells, cell => Cell.IsValue(cell));

    private decimal? SecondsOf(TableRow row) => HasValue(row) ? time?.Seconds(row) : null;

    private double? Value(TableRow row, TableColumn column, Dimension? dimension) =>
        row[column] is [>= 'A', ..] && Cell.Flag(row[column]) is { } high ? high ? 1 : 0 : table.Number(row, column, dimension);

    /// <summary>A row's own number, so that a dropped row leaves a gap; else its place in the file.</summary>
    private decimal Place(TableRow row, long count) =>
        counter is not null && table.Number(row, counter) is { } number ? (decimal)Math.Clamp(number, -1e15, 1e15) : count;

    private bool HoldsValues(TableColumn column)
    {
        var cells = table.FirstRows.Select(row => row[column]).Where(cell => !Cell.IsMissing(cell)).ToList();

        // Some instruments write their settings beside the first rows, under no header.
        return column.Header.Length == 0 && cells.Count * 2 <= table.FirstRows.Length
            ? false
            : cells.Count(cell => Cell.IsValue(cell) || Cell.Flag(cell) is not null) * 2 >= cells.Count;
    }

    private List<double> FirstNumbers(TableColumn column) =>
        [.. table.FirstRows.Select(row => Cell.Number(row[column], column.DecimalComma, out _)).OfType<double>()];

    private bool Rises(TableColumn column) =>
        FirstNumbers(column) is [var first, .., var last] numbers && last > first
            && numbers.Zip(numbers.Skip(1)).All(pair => pair.First <= pair.Second);

    private bool IsCounter(TableColumn column, TableColumn? timeColumn) =>
        column.Unit is null
        && (column.Index < timeColumn?.Index || CaptureSettings.NamesCounter(column))
        && FirstNumbers(column) is [var first, var second, ..] numbers && second == first + 1
        && numbers.TrueForAll(double.IsInteger) && Rises(column);
}
