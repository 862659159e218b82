using System.Text.RegularExpressions;
using Twin.Actors.Chips;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Captures;

/// <summary>
/// What an instrument says of its time base. Tektronix and LabVIEW write it in rows above the header
/// (<c>Sample Interval,2e-08</c>), and Rigol in spare columns of the header (<c>X,CH1,Start,Increment</c>).
/// </summary>
internal sealed partial class CaptureSettings(TextTable table)
{
    private const double MaxStartSeconds = 1e12;

    /// <summary>The times between rows that are possible.</summary>
    public static QuantityRange Intervals { get; } = new(Dimension.Seconds, 1e-15, 1e7);

    /// <summary>The time between rows, from a stated interval or sample rate.</summary>
    public double? FindIntervalSeconds()
    {
        var interval = FindNumber(IntervalName(), Dimension.Seconds) ?? (1 / FindNumber(RateName(), Dimension.Hertz));
        return interval is { } seconds && Intervals.Contains(seconds) ? seconds : null;
    }

    /// <summary>The time of the row numbered 0. A scope counts from its trigger, so this is often negative.</summary>
    public double? FindStartSeconds()
    {
        var start = FindNumber(StartName(), Dimension.Seconds);
        return start is > -MaxStartSeconds and < MaxStartSeconds ? start : null;
    }

    /// <summary>The unit of the time column, from Tektronix's <c>Horizontal Units,s</c>.</summary>
    public UnitSymbol? FindTimeUnit() =>
        FindSettings(TimeUnitName())
            .Select(setting => UnitSymbol.Find(setting.Value))
            .FirstOrDefault(unit => unit?.Dimension == Dimension.Seconds);

    /// <summary>
    /// Whether a column has no data, and only carries a setting. That is in its header (<c>tInc = 1e-06</c>), or in the row
    /// of units (<c>Increment</c> over <c>2e-05</c>).
    /// </summary>
    public bool IsSetting(TableColumn column)
    {
        var carriesSetting = column.Header.Contains('=') || Cell.IsValue(column.UnitsRowCell);
        return carriesSetting && table.FirstRows.All(row => row[column].Length == 0);
    }

    /// <summary>The value may be in the next cell, or in the name's own: <c>Sample rate: 1 MHz</c>.</summary>
    private static InstrumentSetting ParseSetting(string cell, string nextCell)
    {
        var parts = cell.Split(['=', ':'], 2, StringSplitOptions.TrimEntries);
        var hasOwnValue = parts is [_, not ""];
        var name = hasOwnValue ? parts[0] : cell;
        var value = hasOwnValue ? parts[1] : nextCell;

        // A name is written as a header is: "Interval (ms)".
        var header = TableColumn.FromHeader(name.TrimEnd(':', '=', ' '));
        return new InstrumentSetting(header.Key, header.Unit, value);
    }

    /// <summary>Null when the value is no number, or measures something else.</summary>
    private static double? ParseInSi(InstrumentSetting setting, Dimension dimension)
    {
        if (Cell.ParseNumber(setting.Value, decimalComma: false, out var unitInValue) is not { } value)
        {
            return null;
        }

        var unit = unitInValue ?? setting.UnitInName;
        if (unit is null)
        {
            return value;
        }

        return unit.Dimension == dimension ? unit.ToSi(value) : null;
    }

    private double? FindNumber(Regex name, Dimension dimension) =>
        FindSettings(name).Select(setting => ParseInSi(setting, dimension)).FirstOrDefault(value => value is not null);

    private IEnumerable<InstrumentSetting> FindSettings(Regex name)
    {
        var aboveHeader = table.Preamble.Select(row => ParseSetting(row[0], row[1]));
        var inHeader = table.Columns.Where(IsSetting).Select(column => ParseSetting(column.Header, column.UnitsRowCell));
        return aboveHeader.Concat(inHeader).Where(setting => name.IsMatch(setting.Key));
    }

    // Tektronix's "Sample Interval", Rigol's "Increment" and "tInc", LabVIEW's "Delta_X".
    [GeneratedRegex(
        "^(x|t|time|sample|sampling)?(inc|incr|increment|interval|step)$|^(dt|deltat|deltax|sampleperiod|samplingperiod)$")]
    private static partial Regex IntervalName();

    [GeneratedRegex("^sampl(e|ing)(rate|frequency)$")]
    private static partial Regex RateName();

    // Rigol's "Start" and "t0", LabVIEW's "X0".
    [GeneratedRegex("^(start|t0|x0|xzero|xorigin)$")]
    private static partial Regex StartName();

    [GeneratedRegex("^(horizontal|x|time)units?$")]
    private static partial Regex TimeUnitName();

    /// <summary>One setting, with its name in the form of <see cref="TableColumn.Key"/>.</summary>
    private sealed record InstrumentSetting(string Key, UnitSymbol? UnitInName, string Value);
}
