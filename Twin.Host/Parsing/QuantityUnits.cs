using Twin.Actors.Chips;

namespace Twin.Host.Parsing;

/// <summary>
/// The units and prefixes that may follow a number. A unit's letter case is free; <c>m</c> and <c>M</c> differ.
/// </summary>
internal static class QuantityUnits
{
    private static readonly Unit[] Units =
    [
        new(Dimension.Ratio, ["%", "percent"], Power: -2),
        new(Dimension.Volts, ["V", "volt", "volts", "Vdc"]),
        new(Dimension.Amperes, ["A", "amp", "amps"]),
        new(Dimension.Ohms, ["\u03A9", "\u2126", "ohm", "ohms", "R"]),
        new(Dimension.Farads, ["F", "farad", "farads"]),
        new(Dimension.Henries, ["H", "henry"]),
        new(Dimension.Hertz, ["Hz", "hertz"]),
        new(Dimension.Seconds, ["s", "sec", "secs", "second", "seconds"]),
        new(Dimension.Seconds, ["min", "mins", "minute", "minutes"], Factor: 60),
        new(Dimension.Seconds, ["h", "hr", "hrs", "hour", "hours"], Factor: 3600),
        new(Dimension.Seconds, ["d", "day", "days"], Factor: 86400),
        new(Dimension.Watts, ["W"]),
        new(Dimension.Siemens, ["S", "A/V"]),
        new(Dimension.Celsius, ["C", "°C", "ºC", "℃", "degC", "°"]),
        new(Dimension.CelsiusPerWatt, ["C/W", "°C/W", "ºC/W", "℃/W", "degC/W", "K/W"]),
        new(Dimension.VoltsPerCelsius, ["V/C", "V/°C", "V/ºC", "V/℃", "V/degC", "V/K", "V"]),
        new(Dimension.VoltsPerSecond, ["V/s"]),
        new(Dimension.VoltsPerSecond, ["V/ms"], Power: 3),
        new(Dimension.VoltsPerSecond, ["V/us", "V/\u00B5s", "V/\u03BCs"], Power: 6),
        new(Dimension.Number, ["%"], Power: -2),
    ];

    /// <summary>The value in SI is the number x 10^power x factor.</summary>
    public static bool TryRead(string written, Dimension dimension, out int power, out int factor)
    {
        foreach (var unit in Units.Where(unit => unit.Dimension == dimension))
        {
            foreach (var symbol in unit.Symbols)
            {
                if (written.EndsWith(symbol, StringComparison.OrdinalIgnoreCase)
                    && Prefix(written[..^symbol.Length], dimension) is { } prefix && (prefix == 0 || unit.Factor == 1))
                {
                    (power, factor) = (unit.Power + prefix, unit.Factor);
                    return true;
                }
            }
        }

        var bare = Prefix(written, dimension);
        (power, factor) = (bare ?? 0, 1);
        return bare is not null;
    }

    public static string Mismatch(string written, Dimension wanted)
    {
        var other = Units.FirstOrDefault(unit =>
            TryRead(written, unit.Dimension, out _, out _) && Prefix(written, unit.Dimension) is null);
        var needed = $"{Noun(wanted)} is needed, like {Example(wanted)}";
        return other is null
            ? $"has an unknown unit; {needed}"
            : $"has the wrong unit: it is {Noun(other.Dimension)}, but {needed}";
    }

    public static string Example(Dimension dimension) => Describe(dimension).Example;

    private static string Noun(Dimension dimension) => Describe(dimension).Noun;

    private static (string Noun, string Example) Describe(Dimension dimension) => dimension switch
    {
        Dimension.Ratio => ("a share", "50% or 0.5"),
        Dimension.Volts => ("a voltage", "12V"),
        Dimension.Amperes => ("a current", "50mA"),
        Dimension.Ohms => ("a resistance in ohms", "27k or 75mΩ"),
        Dimension.Farads => ("a capacitance in farads", "100nF"),
        Dimension.Henries => ("an inductance in henries", "22uH"),
        Dimension.Hertz => ("a frequency", "200Hz"),
        Dimension.Seconds => ("a time", "200ms"),
        Dimension.Watts => ("a power", "0.6W"),
        Dimension.Siemens => ("a conductance", "400uS"),
        Dimension.Celsius => ("a temperature in °C", "25C"),
        Dimension.CelsiusPerWatt => ("a thermal resistance", "25C/W"),
        Dimension.VoltsPerCelsius => ("a temperature coefficient", "-2mV/C"),
        Dimension.VoltsPerSecond => ("a slope", "50kV/s"),
        _ => ("a plain number", "12"),
    };

    private static int? Prefix(string letters, Dimension dimension) => letters switch
    {
        "" => 0,

        // So that 300K is never read as 300,000 °C.
        _ when dimension is Dimension.Celsius or Dimension.CelsiusPerWatt or Dimension.Ratio => null,

        // Nor 200MS as six years.
        "M" when dimension is Dimension.Seconds => null,
        "p" or "P" => -12,
        "n" or "N" => -9,
        "u" or "U" or "\u00B5" or "\u03BC" => -6,
        "m" => -3,
        "k" or "K" => 3,
        "M" or "Meg" or "meg" or "MEG" => 6,
        "G" => 9,
        "T" => 12,
        _ => null,
    };

    private sealed record Unit(Dimension Dimension, string[] Symbols, int Power = 0, int Factor = 1);
}
