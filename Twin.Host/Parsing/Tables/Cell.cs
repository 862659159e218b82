using System.Globalization;
using System.Text.RegularExpressions;

namespace Twin.Host.Parsing.Tables;

/// <summary>What one cell's text stands for.</summary>
internal static partial class Cell
{
    /// <summary>Empty, or one of the ways in which programs write that nothing was measured.</summary>
    public static bool IsMissing(string text) =>
        text.Length == 0
        || (!char.IsAsciiDigit(text[^1])
            && text.ToLowerInvariant()
                is "nan" or "-nan" or "na" or "n/a" or "#n/a" or "null" or "none" or "-" or "--" or "---" or "—");

    public static bool? Flag(string text) => text.ToLowerInvariant() switch
    {
        "1" or "true" or "high" or "h" or "on" or "yes" => true,
        "0" or "false" or "low" or "l" or "off" or "no" => false,
        _ => null,
    };

    /// <summary>A number, a moment or a truth value, as opposed to a word.</summary>
    public static bool IsValue(string text) =>
        Digits(text, decimalComma: false, out _) is not null || Timestamp.Looks(text)
            || (text.Length > 1 && Flag(text) is not null);

    /// <summary>A number's text with a decimal point and no grouping; null when the cell is no number.</summary>
    /// <param name="decimalComma">Decides only <c>1,234</c> and <c>1.234</c>; every other form shows its own mark.</param>
    /// <param name="unit">A unit written in the cell itself.</param>
    public static string? Digits(string text, bool decimalComma, out UnitSymbol? unit)
    {
        unit = null;
        if (!decimalComma && Plain().IsMatch(text))
        {
            return text;
        }

        var match = Written().Match(Tidy(text));
        var suffix = match.Groups["unit"].Value;
        if (!match.Success || (suffix.Length > 0 && (unit = UnitSymbol.Find(suffix)) is null))
        {
            return null;
        }

        var body = match.Groups["body"].Value;
        var mark = ShowsDecimalComma(body) ?? decimalComma ? ',' : '.';
        var point = body.LastIndexOf(mark);
        var (whole, fraction) = point < 0 ? (body, "") : (body[..point], body[(point + 1)..]);
        var digits = string.Concat(whole.Where(char.IsAsciiDigit));
        return (digits.Length == whole.Length || (Grouped().IsMatch(whole) && !whole.Contains(mark)))
            && fraction.All(char.IsAsciiDigit)
            ? $"{match.Groups["sign"].Value}0{digits}.{fraction}{match.Groups["power"].Value}"
            : null;
    }

    public static double? Number(string text, bool decimalComma, out UnitSymbol? unit) =>
        double.TryParse(Digits(text, decimalComma, out unit), NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
        && double.IsFinite(value)
            ? value
            : null;

    /// <summary>
    /// Whether a number's own form proves its decimal mark to be a comma or a point; null when it proves neither.
    /// </summary>
    public static bool? ShowsDecimalComma(string number)
    {
        var last = number.LastIndexOfAny([',', '.']);
        return last < 0 || OneGroup().IsMatch(number) ? null : (number[last] == ',') == (number.IndexOf(number[last]) == last);
    }

    /// <summary>Undoes typography: wide forms, the minus sign, fixed spaces and what cannot be seen.</summary>
    public static string Tidy(string text) => System.Text.Ascii.IsValid(text)
        ? text
        : string.Concat(
            text.Where(letter => char.GetUnicodeCategory(letter) != UnicodeCategory.Format).Select(letter => letter switch
        {
            >= '！' and <= '～' => (char)(letter - '！' + '!'),
            '−' or '–' or '‑' => '-',
            '’' => '\'',
            _ => char.IsWhiteSpace(letter) ? ' ' : letter,
        })).Trim();

    [GeneratedRegex(@"^[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?$", RegexOptions.ExplicitCapture)]
    private static partial Regex Plain();

    [GeneratedRegex(
        @"^'?(?<sign>[-+]?)(?<body>[.,]?[0-9]([0-9.,' ]{0,60}[0-9])?\.?)(?<power>[eE][-+]?[0-9]+)? ?(?<unit>[^0-9\s.,]*)$")]
    private static partial Regex Written();

    [GeneratedRegex(@"^[1-9][0-9]{0,2}([.,' ][0-9]{3})+$")]
    private static partial Regex Grouped();

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex OneGroup();
}
