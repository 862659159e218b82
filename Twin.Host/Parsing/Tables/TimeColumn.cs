using System.Globalization;
using System.Text.RegularExpressions;
using Twin.Actors.Chips;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Parsing.Tables;

/// <summary>A column that tells the time: numbers in some unit, clock times, or dates with times.</summary>
internal sealed partial class TimeColumn
{
    private const decimal Day = 86400;

    private readonly TextTable table;
    private readonly decimal scale;
    private readonly bool dayFirst;

    /// <param name="unit">Stands above what the file says.</param>
    public TimeColumn(TextTable table, TableColumn column, UnitSymbol? unit = null)
    {
        (this.table, Column) = (table, column);
        var first = FirstCell(table, column);
        var isClock = Timestamp.Clock(first) is not null;
        Date = isClock ? table.Columns.FirstOrDefault(other => IsDateAlone(FirstCell(table, other))) : null;

        // Seconds since 1970 and their thousandths tell themselves apart by their size.
        var number = Cell.Number(first, column.DecimalComma, out var inCell);
        decimal? epoch = number switch
        {
            > 1e9 and < 4e9 => 1,
            > 1e12 and < 4e12 => 1e-3m,
            > 1e15 and < 4e15 => 1e-6m,
            > 1e18 and < 4e18 => 1e-9m,
            _ => null,
        };
        unit ??= inCell ?? column.Unit ?? UnitSymbol.Find(column.Name);
        HasUnit = number is null || epoch is not null || unit?.Dimension == Dimension.Seconds;
        scale = unit?.Dimension == Dimension.Seconds ? unit.Scale : epoch ?? 1;
        IsDated = number is null ? !isClock || Date is not null : epoch == scale;
        dayFirst = !IsDated || number is not null || DayComesFirst();
    }

    public TableColumn Column { get; }

    /// <summary>The column that holds the date, where this one holds only the time of day.</summary>
    public TableColumn? Date { get; }

    /// <summary>Its seconds count from 1970, in UTC.</summary>
    public bool IsDated { get; }

    /// <summary>False when seconds are only presumed.</summary>
    public bool HasUnit { get; }

    /// <summary>The column that its name, its unit or its cells mark as the time; null when none is marked.</summary>
    public static TableColumn? Find(TextTable table)
    {
        var filled = table.Columns.Where(column => FirstCell(table, column) is { Length: > 0 } cell && !IsDateAlone(cell))
            .ToList();
        return filled.Find(column => TimeName().IsMatch(column.Key))
            ?? filled.Find(column => Timestamp.Looks(FirstCell(table, column)))
            ?? filled.Take(2)
                .FirstOrDefault(column => (column.Unit ?? UnitSymbol.Find(column.Name))?.Dimension == Dimension.Seconds);
    }

    /// <summary>A row's time in seconds; null when its cell is empty.</summary>
    /// <param name="previous">That of the row before, by which a bare clock time is carried past midnight.</param>
    public decimal? Seconds(TableRow row, decimal? previous = null)
    {
        var text = row[Column];
        if (Cell.IsMissing(text))
        {
            return null;
        }

        var digits = Cell.Digits(text, Column.DecimalComma, out var unit);
        if (decimal.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            && Math.Abs(number) < 1e20m)
        {
            return number * (unit?.Dimension == Dimension.Seconds ? unit.Scale : scale);
        }

        return Timestamp.Clock(text) is { } clock && Date is null
            ? clock + (Day * Math.Max(0, Math.Round(((previous ?? clock) - clock) / Day)))
            : Dated(row, dayFirst) ?? throw table.Error(row, Column, $"{Spelling.Quote(text)} is not a time");
    }

    private static string FirstCell(TextTable table, TableColumn column) =>
        table.FirstRows.Select(row => row[column]).FirstOrDefault(Cell.IsValue) ?? "";

    private static bool IsDateAlone(string cell) => !cell.Contains(':') && Timestamp.Looks(cell);

    private decimal? Dated(TableRow row, bool withDayFirst) =>
        Date is null
            ? Timestamp.Dated(row[Column], withDayFirst)
            : Timestamp.Dated(row[Date], withDayFirst) + Timestamp.Clock(row[Column]);

    /// <summary>The first change of date settles it: the right order is the one that reads it, and as the shorter step.</summary>
    private bool DayComesFirst()
    {
        var text = FirstCell(table, Date ?? Column);
        if (text.IndexOfAny(['.', '/', '-']) is not (1 or 2))
        {
            return true;
        }

        (decimal ByDay, decimal ByMonth)? start = null;
        foreach (var row in table.Rows())
        {
            switch (Dated(row, true), Dated(row, false))
            {
                case ({ } byDay, { } byMonth):
                    start ??= (byDay, byMonth);
                    var longer = Math.Abs(byMonth - start.Value.ByMonth) - Math.Abs(byDay - start.Value.ByDay);
                    if (longer != 0)
                    {
                        return longer > 0;
                    }

                    break;
                case (null, null):
                    break;
                case var (byDay, _):
                    return byDay is not null;
            }
        }

        return !text.Contains('/');
    }

    [GeneratedRegex(
        "^(t|ts|(rel|relative|abs|absolute|elapsed|sample|log|date|unix|up|run)?time(stamp)?(utc)?"
        + "|elapsed|epoch|zeit|temps|tiempo|tempo|tijd|時間|时间)$")]
    private static partial Regex TimeName();
}
