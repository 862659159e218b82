using System.Globalization;
using System.Text.RegularExpressions;

namespace Twin.Host.Parsing.Tables;

/// <summary>How to read a date such as <c>06/07/2020</c>.</summary>
internal enum DateOrder
{
    DayFirst,
    MonthFirst,
}

/// <summary>Reads dates and times of day as seconds. A time with no zone is taken as UTC.</summary>
internal static partial class Timestamp
{
    private const int MinLength = 4;
    private const int MaxLength = 64;

    /// <summary>Whether the text is a date, a time of day, or both.</summary>
    public static bool IsTimestamp(string text)
    {
        if (text.Length is < MinLength or > MaxLength)
        {
            return false;
        }

        var seconds = ParseTimeOfDay(text) ?? ParseDate(text, DateOrder.DayFirst) ?? ParseDate(text, DateOrder.MonthFirst);
        return seconds is not null;
    }

    /// <summary>The seconds in <c>14:46:55.2</c>, <c>2:46:55 PM</c> or <c>46:55.2</c>; null for anything else.</summary>
    public static decimal? ParseTimeOfDay(string text)
    {
        var match = TimeOfDay().Match(ColonBeforeMilliseconds().Replace(text, "."));
        if (!match.Success)
        {
            return null;
        }

        decimal ReadField(string name) =>
            match.Groups[name] is { Success: true } field ? decimal.Parse(field.Value.Replace(',', '.')) : 0;

        // Excel shows a time with a fraction as minutes and seconds: 46:55.2. Without one, 14:46 is hours and minutes.
        var isMinutesAndSeconds = !match.Groups["third"].Success && match.Groups["fraction"].Success;
        if (isMinutesAndSeconds)
        {
            return (ReadField("first") * 60) + ReadField("second") + ReadField("fraction");
        }

        var hours = match.Groups["half"].Value.ToUpperInvariant() switch
        {
            "A" => ReadField("first") % 12,
            "P" => (ReadField("first") % 12) + 12,
            _ => ReadField("first"),
        };
        hours += ReadField("days") * 24;
        return (hours * 3600) + (ReadField("second") * 60) + ReadField("third") + ReadField("fraction");
    }

    /// <summary>The seconds since 1970 of a date, with or without a time; null for anything else.</summary>
    public static decimal? ParseDate(string text, DateOrder order)
    {
        text = Cell.RemoveTypography(text);
        var yearLast = DateWithYearLast().Match(text);
        if (yearLast.Success)
        {
            text = ToIsoDate(yearLast, order) + text[yearLast.Length..];
        }
        else if (!UnambiguousDate().IsMatch(text))
        {
            // The runtime's parser would take even 1.5 for a date.
            return null;
        }

        text = ColonBeforeMilliseconds().Replace(text, ".");
        text = CommaBeforeFraction().Replace(text, ".").Replace(" UTC", "Z");

        // An offset can push such a date out of the calendar. It is a date all the same, which its reader refuses by name.
        text = OffsetAtEndOfCalendar().Replace(text, "${time}");
        if (!DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var moment))
        {
            return null;
        }

        return (moment - DateTimeOffset.UnixEpoch).Ticks / (decimal)TimeSpan.TicksPerSecond;
    }

    private static string ToIsoDate(Match date, DateOrder order)
    {
        var first = date.Groups["first"].Value;
        var second = date.Groups["second"].Value;
        var year = date.Groups["year"].Value;
        var century = year.Length == 2 ? "20" : "";
        return order == DateOrder.DayFirst ? $"{century}{year}-{second}-{first}" : $"{century}{year}-{first}-{second}";
    }

    [GeneratedRegex(
        @"^((?<days>[0-9]{1,4}):(?=[0-9]{2}:[0-9]{2}:[0-9]{2}[.,]))?"
        + @"(?<first>[0-9]{1,5}):(?<second>[0-5][0-9])(:(?<third>[0-6][0-9]))?"
        + @"(?<fraction>[.,][0-9]{1,22})?(\s?(?<half>[AaPp])[Mm])?$")]
    private static partial Regex TimeOfDay();

    // A German logger's 06.06.2020, BenchLink's 3/19/2026, or 19-03-26.
    [GeneratedRegex(@"^(?<first>[0-9]{1,2})(?<mark>[./-])(?<second>[0-9]{1,2})\k<mark>(?<year>[0-9]{4}|[0-9]{2})(?=$|[ ,T])")]
    private static partial Regex DateWithYearLast();

    // The year comes first (2026-03-19), or the month is a word (19 Mar 2026; Thu, March 19, 2026).
    [GeneratedRegex(
        @"^([0-9]{4}[-/.][0-9]{1,2}[-/.][0-9]{1,2}($|[ T])"
        + @"|(\w{3},? )?([0-9]{1,2}[ -][A-Za-z]{3,9}|[A-Za-z]{3,9} [0-9]{1,2},?)[ -][0-9]{2})")]
    private static partial Regex UnambiguousDate();

    [GeneratedRegex(@"^(?<time>(0001|9999)-.*:[0-9]{2}(\.[0-9]+)?) ?[+-][0-9]{2}(:?[0-9]{2})?$")]
    private static partial Regex OffsetAtEndOfCalendar();

    // BenchLink writes 14:46:55:250.
    [GeneratedRegex(@"(?<=[0-9]:[0-9]{2}:[0-9]{2}):(?=[0-9]{3}($|[^0-9]))")]
    private static partial Regex ColonBeforeMilliseconds();

    // Python's logging writes 14:46:55,250.
    [GeneratedRegex(@"(?<=:[0-9]{2}),(?=[0-9])")]
    private static partial Regex CommaBeforeFraction();
}
