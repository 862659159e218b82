using System.Collections.Frozen;
using Twin.Actors.Chips;

namespace Twin.Host.Parsing.Tables;

/// <summary>A unit as a header or a cell spells it, and how to get from it to SI units or °C.</summary>
internal sealed record UnitSymbol(string Text, Dimension Dimension, decimal Scale = 1, double Zero = 0)
{
    private static readonly FrozenDictionary<string, UnitSymbol> Known = new UnitSymbol[]
    {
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
        new("°F f ℉ degf fahrenheit", Dimension.Celsius, 5m / 9, 32),
        new("K kelvin", Dimension.Celsius, 1, 273.15),
    }.SelectMany(unit =>
        unit.Text.Split(' ').Select(name => KeyValuePair.Create(name, unit with { Text = unit.Text.Split(' ')[0] })))
        .ToFrozenDictionary(StringComparer.OrdinalIgnoreCase);

    /// <summary>Reads <c>mV</c>, <c>(ms)</c> or <c>[Volt]</c>; null for anything else.</summary>
    public static UnitSymbol? Find(string text) =>
        Known.GetValueOrDefault(text.Trim('(', ')', '[', ']', ' ').Replace('μ', 'µ').Replace('º', '°').Replace(" ", ""));

    // Dividing keeps 11600 mV at exactly the 11.6 that a user types.
    public double ToSi(double value) => Scale < 1 ? (value - Zero) / (double)(1 / Scale) : (value - Zero) * (double)Scale;
}
