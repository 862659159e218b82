using Twin.Actors.Chips;

namespace Twin.Actors.Parsing;

/// <summary>Takes a number to SI units: the number x 10^PowerOfTen x Factor.</summary>
internal readonly record struct SiScale(int PowerOfTen, int Factor);

/// <summary>
/// The units and prefixes that may follow a number. A unit's letter case is free; <c>m</c> and <c>M</c> differ.
/// </summary>
internal static class QuantityUnits
{
    private static readonly KnownUnit[] Units =
    [
        new(Dimension.Ratio, ["%", "percent"], PowerOfTen: -2),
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
        new(Dimension.VoltsPerSecond, ["V/ms"], PowerOfTen: 3),
        new(Dimension.VoltsPerSecond, ["V/us", "V/\u00B5s", "V/\u03BCs"], PowerOfTen: 6),
        new(Dimension.Number, ["%"], PowerOfTen: -2),
    ];

    /// <summary>Reads a unit (<c>mV</c>), a prefix alone (<c>k</c>) or nothing; null when it does not fit.</summary>
    public static SiScale? FindScale(string written, Dimension dimension)
    {
        foreach (var unit in Units.Where(unit => unit.Dimension == dimension))
        {
            foreach (var symbol in unit.Symbols)
            {
                if (!written.EndsWith(symbol, StringComparison.OrdinalIgnoreCase))
                {
                    continue;
                }

                // Minutes, hours and days take no prefix.
                var takesPrefix = unit.Factor == 1;
                if (FindPrefixPower(written[..^symbol.Length], dimension) is { } power && (power == 0 || takesPrefix))
                {
                    return new SiScale(unit.PowerOfTen + power, unit.Factor);
                }
            }
        }

        return FindPrefixPower(written, dimension) is { } barePower ? new SiScale(barePower, Factor: 1) : null;
    }

    /// <summary>Says what is wrong with a unit that <see cref="FindScale"/> did not take.</summary>
    public static string DescribeMismatch(string written, Dimension wanted)
    {
        bool IsUnitOf(Dimension dimension) =>
            FindScale(written, dimension) is not null && FindPrefixPower(written, dimension) is null;

        var needed = $"{Noun(wanted)} is needed, like {Example(wanted)}";
        var actual = Units.FirstOrDefault(unit => IsUnitOf(unit.Dimension));
        if (actual is null)
        {
            return $"has an unknown unit; {needed}";
        }

        return $"has the wrong unit: it is {Noun(actual.Dimension)}, but {needed}";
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

    /// <summary>The power of ten of an SI prefix, or of SPICE's <c>Meg</c>; 0 for none, and null for anything else.</summary>
    private static int? FindPrefixPower(string prefix, Dimension dimension)
    {
        if (prefix is "")
        {
            return 0;
        }

        // So that 300K is never read as 300,000 °C.
        if (dimension is Dimension.Celsius or Dimension.CelsiusPerWatt or Dimension.Ratio)
        {
            return null;
        }

        // Nor 200MS as six years.
        if (dimension is Dimension.Seconds && prefix is "M")
        {
            return null;
        }

        return prefix switch
        {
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
    }

    /// <summary>A unit with its spellings. In SI units it is 10^PowerOfTen x Factor.</summary>
    private sealed record KnownUnit(Dimension Dimension, string[] Symbols, int PowerOfTen = 0, int Factor = 1);
}
