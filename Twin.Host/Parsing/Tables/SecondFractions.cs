using System.Globalization;
using System.Text.RegularExpressions;

namespace Twin.Host.Parsing.Tables;

/// <summary>The fraction of a second in a column of its own, as in Keithley's <c>Date,Time,Fractional Seconds</c>.</summary>
internal static partial class SecondFractions
{
    /// <returns>Null when the time has no such column.</returns>
    public static TableColumn? FindColumn(TextTable table, TableColumn time)
    {
        var rows = table.FirstRows.Where(row => Cell.IsValue(row[time])).ToList();
        if (rows.Count == 0 || !rows.TrueForAll(row => IsWholeSeconds(row[time], time)))
        {
            return null;
        }

        var named = table.Columns.FirstOrDefault(column => column != time && FractionName().IsMatch(column.Key));
        if (named is not null)
        {
            return named;
        }

        // Beside a clock, "ms" may as well be a measurement. It is the fraction if it puts the rows of each second in order.
        var next = table.Columns.ElementAtOrDefault(time.Index + 1);
        if (next is null || !MillisecondsName().IsMatch(next.Key) || rows.Exists(row => Parse(row, next) is null))
        {
            return null;
        }

        var sameSecond = rows.Zip(rows.Skip(1)).Where(pair => pair.First[time] == pair.Second[time]).ToList();
        var ordersRows = sameSecond.TrueForAll(pair => Parse(pair.First, next) < Parse(pair.Second, next));
        return sameSecond.Count > 0 && ordersRows ? next : null;
    }

    /// <exception cref="InputException">The cell is not a part of a second.</exception>
    public static decimal Read(TextTable table, TableRow row, TableColumn column) =>
        Parse(row, column) ?? throw table.Error(row, column, $"{Spelling.Quote(row[column])} is not a fraction of a second");

    private static decimal? Parse(TableRow row, TableColumn column)
    {
        var literal = Cell.NormalizeNumber(row[column], column.UsesDecimalComma, out _);
        if (!decimal.TryParse(literal, NumberStyles.Float, CultureInfo.InvariantCulture, out var number))
        {
            return null;
        }

        // Rounding can make 1.000000 of a fraction.
        var seconds = MillisecondsName().IsMatch(column.Key) ? number / 1000 : number;
        return seconds is >= 0 and <= 1 ? seconds : null;
    }

    private static bool IsWholeSeconds(string cell, TableColumn column)
    {
        if (Cell.ParseNumber(cell, column.UsesDecimalComma, out _) is { } number)
        {
            return double.IsInteger(number) && (column.Unit is null || column.Unit.Scale == 1) && !column.Key.Contains("rel");
        }

        var seconds = Timestamp.ParseTimeOfDay(cell)
            ?? Timestamp.ParseDate(cell, DateOrder.DayFirst)
            ?? Timestamp.ParseDate(cell, DateOrder.MonthFirst);
        return seconds % 1 == 0;
    }

    [GeneratedRegex("^(frac|fraction|fractional|sub)(s|sec|secs|second|seconds)$|^fractional$")]
    private static partial Regex FractionName();

    [GeneratedRegex("^(ms|msec|millis|millisec|millisecond|milliseconds|millitm)$")]
    private static partial Regex MillisecondsName();
}
