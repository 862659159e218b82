using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Text.RegularExpressions;
using Twin.Actors.Chips;
using Twin.Actors.Parsing.Documents;

namespace Twin.Actors.Parsing;

/// <summary>
/// Reads what engineers type: <c>27k</c>, <c>4k7</c>, <c>2.2 µF</c>, <c>1Meg</c>, <c>-40C</c>, <c>50%</c>. A bare number
/// is SI.
/// </summary>
internal static partial class Quantity
{
    private const int MaxLength = 64;
    private const int NanosecondsPerSecond = 1_000_000_000;

    /// <param name="place">What the error calls the value: <c>--sample</c>.</param>
    public static double Parse(string text, Dimension dimension, string place)
    {
        if (!TryParse(text, dimension, out var value, out var problem))
        {
            throw new InputException($"{place}: {problem}");
        }

        return value;
    }

    public static double Parse(string text, QuantityRange range, string place)
    {
        var value = Parse(text, range.Dimension, place);
        if (!range.Contains(value))
        {
            throw new InputException($"{place}: {range.DescribeRefusal(text, value)}");
        }

        return value;
    }

    public static bool TryParse(string text, Dimension dimension, out double value, [NotNullWhen(false)] out string? problem)
    {
        var isBareNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value);
        if (!isBareNumber)
        {
            if (!TryRewriteInSi(text, dimension, out var number, out problem))
            {
                return false;
            }

            value = double.Parse(number.Literal, NumberStyles.Float, CultureInfo.InvariantCulture) * number.Factor;
        }

        if (!double.IsFinite(value))
        {
            problem = $"{Spelling.Quote(text)} is not a finite number";
            return false;
        }

        // Adding zero turns -0 into 0.
        value += 0.0;
        problem = null;
        return true;
    }

    /// <summary>Reads a time that is known to be valid, without the rounding of a double.</summary>
    public static long ParseNanoseconds(string text)
    {
        if (TryRewriteInSi(text, Dimension.Seconds, out var number, out _)
            && decimal.TryParse(number.Literal, NumberStyles.Float, CultureInfo.InvariantCulture, out var exact))
        {
            return (long)Math.Round(exact * number.Factor * NanosecondsPerSecond);
        }

        // Only a double reads it: it is very long, say.
        return (long)Math.Round(Parse(text, Dimension.Seconds, "time") * NanosecondsPerSecond);
    }

    /// <summary>Moves the prefix into the exponent, so that <c>47n</c> is the very same number as <c>47e-9</c>.</summary>
    private static bool TryRewriteInSi(
        string text, Dimension dimension, out SiNumber number, [NotNullWhen(false)] out string? problem)
    {
        number = default;
        var match = text.Length <= MaxLength ? NumberWithUnit().Match(string.Concat(text.Select(ToAscii))) : Match.Empty;
        var whole = match.Groups["whole"].Value;
        var fraction = match.Groups["fraction"].Value;
        if (whole is "" && fraction is "")
        {
            problem = $"{Spelling.Quote(text)} is not a number; write it like {QuantityUnits.Example(dimension)}";
            return false;
        }

        if (match.Groups["mark"].Value == "," && CouldBeThousands(whole, fraction))
        {
            problem = $"{Spelling.Quote(text)} could mean {whole}{fraction} or {whole}.{fraction}; write one of those";
            return false;
        }

        // In 2u2F, the letter that stands for the point is the unit's prefix too.
        var suffix = string.Concat(match.Groups["unit"].Value.Where(letter => !char.IsWhiteSpace(letter)));
        var unit = match.Groups["point"].Value + suffix;
        if (QuantityUnits.FindScale(unit, dimension) is not { } scale)
        {
            problem = $"{Spelling.Quote(text)} {QuantityUnits.DescribeMismatch(unit, dimension)}";
            return false;
        }

        var sign = match.Groups["sign"].Value;
        var exponent = match.Groups["exponent"] is { Success: true } given ? int.Parse(given.ValueSpan) : 0;
        number = new SiNumber($"{sign}0{whole.Replace("_", "")}.{fraction}e{exponent + scale.PowerOfTen}", scale.Factor);
        problem = null;
        return true;
    }

    /// <summary>True of <c>4,700</c>, but not of <c>4,7</c> or <c>0,700</c>.</summary>
    private static bool CouldBeThousands(string whole, string fraction) =>
        fraction.Length == 3 && whole.TrimStart('0').Length is >= 1 and <= 3;

    /// <summary>Undoes a datasheet's typeset minus sign or dash, and the full-width letters of East Asian keyboards.</summary>
    private static char ToAscii(char letter) => letter switch
    {
        '\u2212' or '\u2013' => '-',
        >= '\uFF01' and <= '\uFF5E' => (char)(letter - '\uFF01' + '!'),
        _ => letter,
    };

    // Three forms. The first two are those of parts lists, where a letter stands for the point: 4k7, 2u2F, 3V3; and R075.
    // The third is the usual one: 2.2 µF, 2,2uF, 1_000, 1e-7.
    [GeneratedRegex("""
        ^\s*(?<sign>[-+])?\s*(?:
            (?<whole>[0-9]+)(?<point>[pnuµμmkKMGRrVv])(?<fraction>[0-9]+)(?<unit>[^0-9]*)
          | (?<point>R)(?<fraction>[0-9]+)
          | (?<whole>[0-9]+(?:_[0-9]{3})*)?(?:(?<mark>[.,])(?<fraction>[0-9]*))?
              (?:[eE](?<exponent>[-+]?[0-9]{1,3}))?(?<unit>[^0-9]*)
        )\s*$
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex NumberWithUnit();

    /// <summary>A value in SI units, as a floating-point literal times a whole factor (60 for minutes).</summary>
    private readonly record struct SiNumber(string Literal, int Factor);
}
