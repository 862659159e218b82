using System.Collections.Frozen;
using Twin.Actors.Chips;

namespace Twin.Host.Parsing.Tables;

/// <summary>A unit as a header or a cell spells it, and how to get from it to SI units or °C.</summary>
/// <param name="Text">Its usual symbol, for messages.</param>
/// <param name="Scale">The SI units or °C in one of it.</param>
/// <param name="Zero">What it reads at 0 °C.</param>
internal sealed record UnitSymbol(string Text, Dimension Dimension, decimal Scale = 1, double Zero = 0)
{
    // Each row lists a unit's spellings, with the usual symbol first.
    private static readonly FrozenDictionary<string, UnitSymbol> BySpelling = IndexBySpelling(
    [
        new("s sec secs second seconds", Dimension.Seconds),
        new("ms msec millis millisecond milliseconds", Dimension.Seconds, 1e-3m),
        new("µs us usec µsec micros microsecond microseconds", Dimension.Seconds, 1e-6m),
        new("ns nsec nanosecond nanoseconds", Dimension.Seconds, 1e-9m),
        new("ps picoseconds", Dimension.Seconds, 1e-12m),
        new("fs", Dimension.Seconds, 1e-15m),
        new("min mins minute minutes", Dimension.Seconds, 60),
        new("h hr hrs hour hours", Dimension.Seconds, 3600),
        new("day days", Dimension.Seconds, 86400),
        new("V volt volts vdc", Dimension.Volts),
        new("mV millivolt millivolts", Dimension.Volts, 1e-3m),
        new("µV uv", Dimension.Volts, 1e-6m),
        new("kV", Dimension.Volts, 1e3m),
        new("A amp amps ampere amperes", Dimension.Amperes),
        new("mA", Dimension.Amperes, 1e-3m),
        new("µA ua", Dimension.Amperes, 1e-6m),
        new("Hz", Dimension.Hertz),
        new("kHz", Dimension.Hertz, 1e3m),
        new("MHz", Dimension.Hertz, 1e6m),
        new("GHz", Dimension.Hertz, 1e9m),
        new("% pct percent", Dimension.Ratio, 1e-2m),
        new("°C c ℃ degc celsius", Dimension.Celsius),
        new("°F f ℉ degf fahrenheit", Dimension.Celsius, 5m / 9, Zero: 32),
        new("K kelvin", Dimension.Celsius, Zero: 273.15),
    ]);

    /// <summary>Reads <c>mV</c>, <c>(ms)</c> or <c>[Volt]</c>; null for anything else.</summary>
    public static UnitSymbol? Find(string text)
    {
        const char GreekMu = '\u03BC';
        const char OrdinalSign = '\u00BA';
        var bare = text.Trim('(', ')', '[', ']', ' ').Replace(" ", "");
        return BySpelling.GetValueOrDefault(bare.Replace(GreekMu, 'µ').Replace(OrdinalSign, '°'));
    }

    /// <summary>Also reads a meter's <c>Volt DC</c> and <c>ADC</c>, which elsewhere would be a converter's counts.</summary>
    public static UnitSymbol? FindMeterUnit(string text) =>
        Find(text) ?? (text.EndsWith("DC", StringComparison.OrdinalIgnoreCase) ? Find(text[..^2]) : null);

    public double ToSi(double value)
    {
        // Dividing keeps 11600 mV at exactly the 11.6 that a user types, which multiplying by 0.001 need not.
        if (Scale < 1)
        {
            return (value - Zero) / (double)(1 / Scale);
        }

        return (value - Zero) * (double)Scale;
    }

    private static FrozenDictionary<string, UnitSymbol> IndexBySpelling(UnitSymbol[] rows)
    {
        var units = new Dictionary<string, UnitSymbol>();
        foreach (var row in rows)
        {
            var spellings = row.Text.Split(' ');
            foreach (var spelling in spellings)
            {
                units[spelling] = row with { Text = spellings[0] };
            }
        }

        return units.ToFrozenDictionary(StringComparer.OrdinalIgnoreCase);
    }
}
