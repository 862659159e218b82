using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Twin.Host.Parsing.Tables;

/// <summary>Reads the text of one cell of a table: as a number, as a truth value, or as nothing measured.</summary>
internal static partial class Cell
{
    /// <summary>Empty, or a program's way to write that nothing was measured: <c>NaN</c>, Excel's <c>#N/A</c>, a dash.</summary>
    public static bool IsMissing(string text)
    {
        if (text.Length == 0)
        {
            return true;
        }

        if (LostReading.FindCause(text) is not null)
        {
            return true;
        }

        // Nearly every cell is a number, and need not be copied in lower case.
        if (char.IsAsciiDigit(text[^1]))
        {
            return false;
        }

        return text.ToLowerInvariant() is "na" or "n/a" or "null" or "none" or "-" or "--" or "---" or "—";
    }

    /// <summary>Reads a truth value or a logic level; null when the cell is neither.</summary>
    public static bool? ParseFlag(string text) => text.ToLowerInvariant() switch
    {
        "1" or "true" or "high" or "h" or "on" or "yes" => true,
        "0" or "false" or "low" or "l" or "off" or "no" => false,
        _ => null,
    };

    /// <summary>Whether the cell is data (a number, a time stamp or a truth value), as opposed to a title or a name.</summary>
    public static bool IsValue(string text)
    {
        // A scanner's header "101 (VDC)" names a channel, and is not 101 volts.
        if (text.EndsWith(')') && TableColumn.FromHeader(text).Channel is not "")
        {
            return false;
        }

        if (IsNumber(text) || Timestamp.IsTimestamp(text))
        {
            return true;
        }

        // A single H or L may as well be a column's name or unit.
        return text.Length > 1 && ParseFlag(text) is not null;
    }

    public static bool IsNumber(string text) => NormalizeNumber(text, decimalComma: false, out _) is not null;

    /// <summary>Reads a finite number, not yet scaled by its unit; null when the cell is none.</summary>
    public static double? ParseNumber(string text, bool decimalComma, out UnitSymbol? unit)
    {
        var literal = NormalizeNumber(text, decimalComma, out unit);
        var isNumber = double.TryParse(literal, NumberStyles.Float, CultureInfo.InvariantCulture, out var value);
        return isNumber && double.IsFinite(value) ? value : null;
    }

    /// <summary>
    /// Rewrites a number with a decimal point and no grouping: <c>1.234,5 mV</c> as <c>01234.5</c>. Null when it is none.
    /// </summary>
    /// <param name="decimalComma">Decides only <c>1,234</c> and <c>1.234</c>; every other form shows its own mark.</param>
    /// <param name="unit">A unit written in the cell itself.</param>
    public static string? NormalizeNumber(string text, bool decimalComma, out UnitSymbol? unit)
    {
        unit = null;
        if (!decimalComma && PlainNumber().IsMatch(text))
        {
            return text;
        }

        var match = FormattedNumber().Match(RemoveTypography(text));
        if (!match.Success)
        {
            return null;
        }

        var suffix = match.Groups["unit"].Value;
        if (suffix.Length > 0)
        {
            unit = UnitSymbol.Find(suffix);
            if (unit is null)
            {
                return null;
            }
        }

        var body = match.Groups["body"].Value;
        var usesComma = DetectDecimalComma(body) ?? decimalComma;
        var decimalMark = usesComma ? ',' : '.';
        var markIndex = body.LastIndexOf(decimalMark);
        var whole = markIndex < 0 ? body : body[..markIndex];
        var fraction = markIndex < 0 ? "" : body[(markIndex + 1)..];

        var wholeDigits = string.Concat(whole.Where(char.IsAsciiDigit));
        var isWholeValid = wholeDigits.Length == whole.Length || IsGroupedInThousands(whole, decimalMark);
        if (!isWholeValid || !fraction.All(char.IsAsciiDigit))
        {
            return null;
        }

        return $"{match.Groups["sign"].Value}0{wholeDigits}.{fraction}{match.Groups["power"].Value}";
    }

    /// <summary>
    /// Whether a number's own form shows a decimal comma (<c>9,50</c>) or a point (<c>9.50</c>). Null when it shows neither
    /// (<c>12</c>, <c>1,234</c>).
    /// </summary>
    public static bool? DetectDecimalComma(string number)
    {
        var lastMarkIndex = number.LastIndexOfAny([',', '.']);
        if (lastMarkIndex < 0 || AmbiguousNumber().IsMatch(number))
        {
            return null;
        }

        // A mark that repeats, as in 1,234,567, groups thousands. Then the decimal mark is the other one.
        var lastMark = number[lastMarkIndex];
        var isRepeated = number.IndexOf(lastMark) != lastMarkIndex;
        return isRepeated ? lastMark != ',' : lastMark == ',';
    }

    /// <summary>
    /// Undoes what spreadsheets and web pages do to text: full-width letters, typeset minus signs and apostrophes, no-break
    /// spaces, and invisible marks of writing direction.
    /// </summary>
    public static string RemoveTypography(string text)
    {
        if (Ascii.IsValid(text))
        {
            return text;
        }

        var visible = text.Where(letter => char.GetUnicodeCategory(letter) != UnicodeCategory.Format);
        return string.Concat(visible.Select(ToPlainLetter)).Trim();
    }

    private static char ToPlainLetter(char letter)
    {
        if (char.IsWhiteSpace(letter))
        {
            return ' ';
        }

        return letter switch
        {
            >= '！' and <= '～' => (char)(letter - '！' + '!'),
            '−' or '–' or '‑' => '-',
            '’' => '\'',
            _ => letter,
        };
    }

    private static bool IsGroupedInThousands(string whole, char decimalMark) =>
        ThousandsGroups().IsMatch(whole) && !whole.Contains(decimalMark);

    // As instruments write them: 12, -0.5, +31.5E-03.
    [GeneratedRegex(@"^[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?$", RegexOptions.ExplicitCapture)]
    private static partial Regex PlainNumber();

    // As spreadsheets write them: 9,50 or 1.234,5 or 12 V. A leading apostrophe is Excel's mark of a cell kept as text.
    [GeneratedRegex(
        @"^'?(?<sign>[-+]?)(?<body>[.,]?[0-9]([0-9.,' ]{0,60}[0-9])?\.?)(?<power>[eE][-+]?[0-9]+)? ?(?<unit>[^0-9\s.,]*)$")]
    private static partial Regex FormattedNumber();

    // 1,234,567 or 1.234 or 1'234 or 1 234.
    [GeneratedRegex(@"^[1-9][0-9]{0,2}([.,' ][0-9]{3})+$")]
    private static partial Regex ThousandsGroups();

    // 1,234 and 1.234 are each a fraction in one country and thousands in another.
    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex AmbiguousNumber();
}
