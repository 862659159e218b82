using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Text.RegularExpressions;
using Twin.Actors.Chips;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Parsing;

/// <summary>
/// Reads what engineers type: <c>27k</c>, <c>4k7</c>, <c>2.2 µF</c>, <c>1Meg</c>, <c>-40C</c>, <c>50%</c>. A bare number
/// is SI.
/// </summary>
internal static partial class Quantity
{
    private const int MaxLength = 64;
    private const NumberStyles Plain = NumberStyles.Float;

    /// <param name="place">What the error calls the value: <c>--sample</c>.</param>
    public static double Parse(string text, Dimension dimension, string place) =>
        TryParse(text, dimension, out var value, out var problem) ? value : throw new InputException($"{place}: {problem}");

    public static double Parse(string text, QuantityRange range, string place) =>
        Parse(text, range.Dimension, place) is var value && range.Holds(value)
            ? value
            : throw new InputException($"{place}: {range.Refusal(text, value)}");

    public static bool TryParse(string text, Dimension dimension, out double value, [NotNullWhen(false)] out string? problem)
    {
        problem = null;
        if (!double.TryParse(text, Plain, CultureInfo.InvariantCulture, out value))
        {
            // The prefix goes into the exponent, so that 47n is the very same number as 47e-9.
            problem = Split(text, dimension, out var number, out var factor);
            value = problem is null ? double.Parse(number, Plain, CultureInfo.InvariantCulture) * factor : 0;
        }

        problem ??= double.IsFinite(value) ? null : $"{Spelling.Quote(text)} is not a finite number";

        // Adding zero turns -0 into 0.
        value += 0.0;
        return problem is null;
    }

    /// <summary>A time that is known to be valid, without the rounding of a double.</summary>
    public static long Nanoseconds(string text) =>
        Split(text, Dimension.Seconds, out var number, out var factor) is null
        && decimal.TryParse(number, Plain, CultureInfo.InvariantCulture, out var seconds)
            ? (long)Math.Round(seconds * factor * 1_000_000_000)
            : (long)Math.Round(Parse(text, Dimension.Seconds, "time") * 1e9);

    /// <summary>Gives the number in SI as a literal and a whole factor, or returns what is wrong.</summary>
    private static string? Split(string text, Dimension dimension, out string number, out int factor)
    {
        (number, factor) = ("", 1);
        var form = text.Length <= MaxLength ? Form().Match(string.Concat(text.Select(Narrow))) : Match.Empty;
        var (whole, fraction, unit) = (form.Groups["whole"].Value, form.Groups["fraction"].Value, form.Groups["unit"].Value);
        if (whole.Length + fraction.Length == 0)
        {
            return $"{Spelling.Quote(text)} is not a number; write it like {QuantityUnits.Example(dimension)}";
        }

        if (form.Groups["mark"].Value == "," && fraction.Length == 3 && whole.TrimStart('0').Length is >= 1 and <= 3)
        {
            return $"{Spelling.Quote(text)} could mean {whole}{fraction} or {whole}.{fraction}; write one of those";
        }

        unit = form.Groups["point"].Value + string.Concat(unit.Where(letter => !char.IsWhiteSpace(letter)));
        if (!QuantityUnits.TryRead(unit, dimension, out var power, out factor))
        {
            return $"{Spelling.Quote(text)} {QuantityUnits.Mismatch(unit, dimension)}";
        }

        var exponent = form.Groups["exponent"] is { Success: true } given ? int.Parse(given.ValueSpan) : 0;
        number = $"{form.Groups["sign"].Value}0{whole.Replace("_", "")}.{fraction}e{exponent + power}";
        return null;
    }

    /// <summary>Typeset minus signs, and the full-width letters of East Asian keyboards, as ASCII.</summary>
    private static char Narrow(char letter) => letter switch
    {
        '\u2212' or '\u2013' => '-',
        >= '\uFF01' and <= '\uFF5E' => (char)(letter - '\uFF01' + '!'),
        _ => letter,
    };

    // First the form of parts lists, where a letter stands for the point (4k7, 2u2F, 3V3, R075); then the usual one.
    [GeneratedRegex("""
        ^\s*(?<sign>[-+])?\s*(?:
            (?<whole>[0-9]+)(?<point>[pnuµμmkKMGRrVv])(?<fraction>[0-9]+)(?<unit>[^0-9]*)
          | (?<point>R)(?<fraction>[0-9]+)
          | (?<whole>[0-9]+(?:_[0-9]{3})*)?(?:(?<mark>[.,])(?<fraction>[0-9]*))?
              (?:[eE](?<exponent>[-+]?[0-9]{1,3}))?(?<unit>[^0-9]*)
        )\s*$
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex Form();
}
