using Twin.Actors.Chips;
using Twin.Tests.Support;

namespace Twin.Tests.Parsing;

/// <summary>Reading numbers with prefixes and units.</summary>
public sealed class QuantityTests
{
    [Theory]
    [InlineData("27k", "Ohms", 27e3)]
    [InlineData("4k7", "Ohms", 4700)]
    [InlineData("27 k\u03A9", "Ohms", 27e3)]
    [InlineData("27 k\u2126", "Ohms", 27e3)]
    [InlineData("27K ohm", "Ohms", 27e3)]
    [InlineData("75mΩ", "Ohms", 0.075)]
    [InlineData("２７ｋΩ", "Ohms", 27e3)]
    [InlineData("R075", "Ohms", 0.075)]
    [InlineData("2R5", "Ohms", 2.5)]
    [InlineData("1M", "Ohms", 1e6)]
    [InlineData("1Meg", "Ohms", 1e6)]
    [InlineData("2.2uF", "Farads", 2.2e-6)]
    [InlineData("2.2 \u00B5F", "Farads", 2.2e-6)]
    [InlineData("2,2 \u03BCF", "Farads", 2.2e-6)]
    [InlineData("2u2", "Farads", 2.2e-6)]
    [InlineData("100n", "Farads", 1e-7)]
    [InlineData("1e-7", "Farads", 1e-7)]
    [InlineData("-2mV/°C", "VoltsPerCelsius", -0.002)]
    [InlineData("-2mV", "VoltsPerCelsius", -0.002)]
    [InlineData("22uH", "Henries", 22e-6)]
    [InlineData("200ms", "Seconds", 0.2)]
    [InlineData("2min", "Seconds", 120)]
    [InlineData("1.5h", "Seconds", 5400)]
    [InlineData("12V", "Volts", 12)]
    [InlineData("3V3", "Volts", 3.3)]
    [InlineData("-40C", "Celsius", -40)]
    [InlineData("\u221240 °C", "Celsius", -40)]
    [InlineData("50%", "Ratio", 0.5)]
    [InlineData("0.5", "Ratio", 0.5)]
    [InlineData("2.2MHz", "Hertz", 2.2e6)]
    [InlineData("-2mV/C", "VoltsPerCelsius", -0.002)]
    public void What_engineers_type_reads_to_the_last_bit(string text, string dimension, double expected) =>
        Assert.Equal(expected, Quantity.Parse(text, Enum.Parse<Dimension>(dimension), "value"));

    [Theory]
    [InlineData("10k ohm", "Farads", "it is a resistance in ohms, but a capacitance")]
    [InlineData("12A", "Volts", "it is a current, but a voltage")]
    [InlineData("300K", "Celsius", "unknown unit")]
    [InlineData("200MS", "Seconds", "like 200ms")]
    [InlineData("4,700", "Ohms", "could mean 4700 or 4.700")]
    [InlineData("1.2.3", "Volts", "not a number")]
    [InlineData("", "Volts", "not a number")]
    [InlineData("NaN", "Volts", "not a finite number")]
    [InlineData("1e999", "Volts", "not a finite number")]
    public void What_is_wrong_or_ambiguous_is_refused(string text, string dimension, string cause) =>
        InputAssert.IsRefused(() => Quantity.Parse(text, Enum.Parse<Dimension>(dimension), "--flag"), "--flag: ", cause);

    [Fact]
    public void A_time_of_years_keeps_its_last_nanosecond() =>
        Assert.Equal(315_576_000_000_000_001, Quantity.ParseNanoseconds("315576000.000000001"));
}
