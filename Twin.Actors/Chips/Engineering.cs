namespace Twin.Actors.Chips;

/// <summary>Numbers as engineers write them: <c>4.7 kΩ</c>, <c>109.2 ms</c>.</summary>
internal static class Engineering
{
    /// <summary>The prefixes run from 1000^-4 to 1000^4.</summary>
    private const int MaxPowerOfThousand = 4;

    /// <summary>A plain number may be a count, such as 262144 clocks, which must be shown whole.</summary>
    private const int MinDigitsOfPlainNumber = 7;

    /// <summary>Keeps a logarithm that is rounded just below a whole number from choosing the prefix below.</summary>
    private const double LogarithmTolerance = 1e-12;

    private static readonly string[] Prefixes = ["p", "n", "µ", "m", "", "k", "M", "G", "T"];

    /// <param name="digits">How many significant digits to show at most.</param>
    public static string Format(double value, Dimension dimension, int digits = 4)
    {
        if (dimension == Dimension.Ratio)
        {
            return $"{RoundToSignificantDigits(value * 100, digits):0.########} %";
        }

        var shownDigits = dimension == Dimension.Number ? Math.Max(digits, MinDigitsOfPlainNumber) : digits;
        var rounded = RoundToSignificantDigits(value, shownDigits);
        var takesPrefix = dimension is not (Dimension.Number or Dimension.Celsius or Dimension.CelsiusPerWatt);
        if (!takesPrefix || rounded == 0 || !double.IsFinite(rounded))
        {
            return $"{rounded} {dimension.GetSymbol()}".TrimEnd();
        }

        var power = (int)Math.Floor((Math.Log10(Math.Abs(rounded)) / 3) + LogarithmTolerance);
        power = Math.Clamp(power, -MaxPowerOfThousand, MaxPowerOfThousand);
        var scaled = RoundToSignificantDigits(rounded / Math.Pow(1000, power), digits);
        return $"{scaled} {Prefixes[power + MaxPowerOfThousand]}{dimension.GetSymbol()}";
    }

    /// <summary>Rounds to a number of significant digits.</summary>
    public static double RoundToSignificantDigits(double value, int digits) =>
        double.IsFinite(value) ? double.Parse(value.ToString($"G{digits}")) : value;

    public static string GetSymbol(this Dimension dimension) => dimension switch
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

    /// <summary>The first letter of a part's name tells what it is, as in <c>c_out</c>, <c>l</c> and <c>r_cs</c>.</summary>
    public static Dimension GetDimension(this Part part) => part.Wire()[0] switch
    {
        'c' => Dimension.Farads,
        'l' => Dimension.Henries,
        _ => Dimension.Ohms,
    };
}
