using System.Text.RegularExpressions;
using Twin.Actors.Chips;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Captures;

/// <summary>What an instrument says of its time base: in the rows above the header, or in spare columns of the header.</summary>
internal sealed partial class CaptureSettings(TextTable table)
{
    public double? IntervalSeconds =>
        (Number(IntervalName(), Dimension.Seconds) ?? 1 / Number(RateName(), Dimension.Hertz))
            is >= 1e-15 and <= 1e7 and var seconds ? seconds : null;

    public double? StartSeconds => Number(StartName(), Dimension.Seconds) is > -1e12 and < 1e12 and var seconds ? seconds : null;

    public UnitSymbol? TimeUnit =>
        Pairs().Where(pair => UnitName().IsMatch(pair.Name.Key)).Select(pair => UnitSymbol.Find(pair.Value))
        .FirstOrDefault(unit => unit?.Dimension == Dimension.Seconds);

    public static bool NamesCounter(TableColumn column) => CounterName().IsMatch(column.Key);

    /// <summary>A column that only carries a setting in its header.</summary>
    public bool IsSetting(TableColumn column) =>
        (column.Header.Contains('=') || Cell.IsValue(column.Under)) && table.FirstRows.All(row => row[column].Length == 0);

    private static double? InSi(string text, UnitSymbol? inName, Dimension dimension) =>
        Cell.Number(text, decimalComma: false, out var inText) is not { } value ? null
        : (inText ?? inName) is not { } unit ? value
        : unit.Dimension == dimension ? unit.ToSi(value)
        : null;

    private double? Number(Regex name, Dimension dimension) => Pairs()
        .Where(pair => name.IsMatch(pair.Name.Key))
        .Select(pair => InSi(pair.Value, pair.Name.Unit, dimension))
        .FirstOrDefault(value => value is not null);

    private IEnumerable<(TableColumn Name, string Value)> Pairs() =>
        table.Preamble.Select(row => (Name: row[0], Value: row[1]))
            .Concat(table.Columns.Where(IsSetting).Select(column => (Name: column.Header, Value: column.Under)))
            .Select(pair => pair.Name.Split(['=', ':'], 2, StringSplitOptions.TrimEntries) is [var name, { Length: > 0 } value]
                ? (name, value)
                : pair)
            .Select(pair => (TableColumn.Of(0, pair.Item1.TrimEnd(':', '=', ' ')), pair.Item2));

    [GeneratedRegex(
        "^(x|t|time|sample|sampling)?(inc|incr|increment|interval|step)$|^(dt|deltat|deltax|sampleperiod|samplingperiod)$")]
    private static partial Regex IntervalName();

    [GeneratedRegex("^sampl(e|ing)(rate|frequency)$")]
    private static partial Regex RateName();

    [GeneratedRegex("^(start|t0|x0|xzero|xorigin)$")]
    private static partial Regex StartName();

    [GeneratedRegex("^(horizontal|x|time)units?$")]
    private static partial Regex UnitName();

    [GeneratedRegex("^(|x|n|i|no|nr|row|idx|index|seq|sequence|point|sample|sampleno|samplenumber)$")]
    private static partial Regex CounterName();
}
