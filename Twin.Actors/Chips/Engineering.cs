namespace Twin.Actors.Chips;

internal enum Dimension
{
    /// <summary>A plain factor or count.</summary>
    Number,

    /// <summary>A share from 0 to 1, which people write in percent.</summary>
    Ratio,
    Volts,
    Amperes,
    Ohms,
    Farads,
    Henries,
    Hertz,
    Seconds,
    Watts,
    Siemens,
    Celsius,
    CelsiusPerWatt,
    VoltsPerCelsius,
    VoltsPerSecond,
}

/// <summary>Numbers as engineers write them: <c>4.7 kΩ</c>, <c>109.2 ms</c>.</summary>
internal static class Engineering
{
    private static readonly string[] Prefixes = ["p", "n", "µ", "m", "", "k", "M", "G", "T"];

    public static string Format(double value, Dimension dimension, int digits = 4)
    {
        if (dimension == Dimension.Ratio)
        {
            return $"{Round(value * 100, digits):0.########} %";
        }

        value = Round(value, dimension == Dimension.Number ? Math.Max(digits, 7) : digits);
        if (value == 0 || !double.IsFinite(value)
            || dimension is Dimension.Number or Dimension.Celsius or Dimension.CelsiusPerWatt)
        {
            return $"{value} {dimension.Symbol()}".TrimEnd();
        }

        var thousands = Math.Clamp((int)Math.Floor((Math.Log10(Math.Abs(value)) / 3) + 1e-12), -4, 4);
        return $"{Round(value / Math.Pow(1000, thousands), digits)} {Prefixes[thousands + 4]}{dimension.Symbol()}";
    }

    /// <summary>Rounds to a number of significant digits.</summary>
    public static double Round(double value, int digits) =>
        double.IsFinite(value) ? double.Parse(value.ToString($"G{digits}")) : value;

    public static string Symbol(this Dimension dimension) => dimension switch
    {
        Dimension.Ratio => "%",
        Dimension.Volts => "V",
        Dimension.Amperes => "A",
        Dimension.Ohms => "Ω",
        Dimension.Farads => "F",
        Dimension.Henries => "H",
        Dimension.Hertz => "Hz",
        Dimension.Seconds => "s",
        Dimension.Watts => "W",
        Dimension.Siemens => "S",
        Dimension.Celsius => "°C",
        Dimension.CelsiusPerWatt => "°C/W",
        Dimension.VoltsPerCelsius => "V/°C",
        Dimension.VoltsPerSecond => "V/s",
        _ => "",
    };

    public static Dimension MeasuredIn(this Part part) => part.Wire()[0] switch
    {
        'c' => Dimension.Farads,
        'l' => Dimension.Henries,
        _ => Dimension.Ohms,
    };
}
