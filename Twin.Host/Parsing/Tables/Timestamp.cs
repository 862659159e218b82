using System.Globalization;
using System.Text.RegularExpressions;

namespace Twin.Host.Parsing.Tables;

/// <summary>Dates and clock times, as seconds. A time with no zone is taken as UTC.</summary>
internal static partial class Timestamp
{
    public static bool Looks(string text) =>
        text.Length is >= 4 and <= 64 && (Clock(text) ?? Dated(text, true) ?? Dated(text, false)) is not null;

    /// <summary>Seconds in <c>14:46:55.2</c>, <c>2:46:55 PM</c> or <c>46:55.2</c>.</summary>
    public static decimal? Clock(string text)
    {
        if (ClockForm().Match(text) is not { Success: true } match)
        {
            return null;
        }

        decimal Part(string name) =>
            match.Groups[name] is { Success: true } part ? decimal.Parse(part.Value.Replace(',', '.')) : 0;
        var hours = match.Groups["half"].Value.ToUpperInvariant() switch
        {
            "A" => Part("a") % 12,
            "P" => (Part("a") % 12) + 12,
            _ => Part("a"),
        };

        // Of two fields, a fraction marks minutes and seconds; without one they are hours and minutes.
        return match.Groups["c"].Success || !match.Groups["fraction"].Success
            ? (hours * 3600) + (Part("b") * 60) + Part("c") + Part("fraction")
            : (Part("a") * 60) + Part("b") + Part("fraction");
    }

    /// <summary>Seconds since 1970.</summary>
    /// <param name="dayFirst">How to read <c>06/07/2020</c>.</param>
    public static decimal? Dated(string text, bool dayFirst)
    {
        text = Cell.Tidy(text);
        if (YearLast().Match(text) is { Success: true } match)
        {
            var (a, b, year) = (match.Groups["a"].Value, match.Groups["b"].Value, match.Groups["year"].Value);
            text = $"{(year.Length == 2 ? "20" : "")}{year}-{(dayFirst ? b : a)}-{(dayFirst ? a : b)}{text[match.Length..]}";
        }
        else if (!OtherDate().IsMatch(text))
        {
            return null;
        }

        text = CommaFraction().Replace(text, ".").Replace(" UTC", "Z");
        return DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var moment)
            ? (moment - DateTimeOffset.UnixEpoch).Ticks / (decimal)TimeSpan.TicksPerSecond
            : null;
    }

    [GeneratedRegex(
        @"^(?<a>[0-9]{1,5}):(?<b>[0-5][0-9])(:(?<c>[0-6][0-9]))?(?<fraction>[.,][0-9]{1,12})?(\s?(?<half>[AaPp])[Mm])?$")]
    private static partial Regex ClockForm();

    [GeneratedRegex(@"^(?<a>[0-9]{1,2})(?<mark>[./-])(?<b>[0-9]{1,2})\k<mark>(?<year>[0-9]{4}|[0-9]{2})(?=$|[ ,T])")]
    private static partial Regex YearLast();

    [GeneratedRegex(
        @"^([0-9]{4}[-/.][0-9]{1,2}[-/.][0-9]{1,2}($|[ T])"
        + @"|(\w{3},? )?([0-9]{1,2}[ -][A-Za-z]{3,9}|[A-Za-z]{3,9} [0-9]{1,2},?)[ -][0-9]{2})")]
    private static partial Regex OtherDate();

    [GeneratedRegex(@"(?<=:[0-9]{2}),(?=[0-9])")]
    private static partial Regex CommaFraction();
}
