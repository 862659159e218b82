using Twin.Actors.Chips;

namespace Twin.Host.Dashboard.Shell;

/// <summary>Formats numbers and states for the pages. A value that is not known shows as a dash.</summary>
internal static class DisplayText
{
    public const string Unknown = "–";

    private const int SignificantDigits = 3;

    /// <summary>Currents below this are shown to a tenth of a milliampere.</summary>
    private const double SmallCurrentAmperes = 0.1;

    /// <summary>Shares below this are shown with decimals, so that a very low duty does not read as 0 %.</summary>
    private const double SmallShare = 0.01;

    public static string Capitalize(string text) => text.Length == 0 ? text : char.ToUpperInvariant(text[0]) + text[1..];

    /// <summary>Such as "1 unit" or "1,200 units".</summary>
    public static string CountWithNoun(int count, string noun)
    {
        var pluralEnding = count == 1 ? "" : "s";
        return $"{count:N0} {noun}{pluralEnding}";
    }

    /// <summary>A value with its SI prefix and unit, such as "300 kHz".</summary>
    public static string Quantity(double? value, Dimension dimension) =>
        value is null ? Unknown : Engineering.Format(value.Value, dimension, SignificantDigits);

    public static string Volts(double? volts) => volts is null ? Unknown : $"{RoundForDisplay(volts.Value, decimals: 2):0.00} V";

    public static string Milliamperes(double? amperes)
    {
        if (amperes is null)
        {
            return Unknown;
        }

        var decimals = amperes < SmallCurrentAmperes ? 1 : 0;
        return $"{RoundForDisplay(amperes.Value * 1000, decimals):0.#} mA";
    }

    /// <param name="share">From 0 to 1.</param>
    public static string Percent(double? share) => share switch
    {
        null => Unknown,
        > 0 and < SmallShare => $"{share * 100:0.###} %",
        _ => $"{share * 100:0} %",
    };

    public static string Celsius(double? degrees) => degrees is null ? Unknown : $"{degrees:0} °C";

    /// <summary>Such as "BD81A74, boost, 4 strings of 7 LEDs".</summary>
    public static string DescribeBoard(this BoardModel model)
    {
        var strings = CountWithNoun(model.Board.Leds.Strings, "string");
        var leds = CountWithNoun(model.Board.Leds.Series, "LED");
        return $"{model.Chip.Name}, {model.Board.Topology.Wire()}, {strings} of {leds}";
    }

    /// <summary>Adding zero turns a negative zero into a plain one, so that nothing reads "-0.00".</summary>
    private static double RoundForDisplay(double value, int decimals) => Math.Round(value, decimals) + 0.0;
}
