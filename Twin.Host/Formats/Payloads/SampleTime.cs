using System.Globalization;
using System.Text.RegularExpressions;
using Twin.Actors.Chips;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Payloads;

/// <summary>Reads the time that a device gives a sample. Whether to believe it is for the unit's mirror to say.</summary>
internal static partial class SampleTime
{
    private const int MaxLength = 64;

    /// <summary>Far past any likely date, but within the range of a decimal.</summary>
    private const double MaxUptimeSeconds = 1e12;

    // In seconds since 1970: the end of the year 1, and the start and the end of the year 9999, each widened by a day for zones.
    private const decimal EndOfFirstYear = -62_103_974_400;
    private const decimal StartOfLastYear = 253_370_678_400;
    private const decimal EndOfLastYear = 253_402_387_200;

    /// <summary>Why a sample with such a date is refused, and not dated by its arrival as one with a wrong clock is.</summary>
    public const string PlaceholderReason =
        "a date in the year 1 or 9999 is a program's mark for no date; give the time, or none";

    /// <summary>Whether a time, in any form and zone, is in the calendar's first or last year.</summary>
    public static bool IsPlaceholder(string text)
    {
        text = text.Trim();
        if (text.Length > MaxLength)
        {
            return false;
        }

        // The year is read from the text, since an offset can put such a date outside the range that can be parsed.
        var isIso8601 = text is [_, _, _, _, '-', _, _, '-', _, _, 'T', ..];
        return PlaceholderDate().IsMatch(text) || (!isIso8601 && ParseSeconds(text) is { } seconds && IsPlaceholder(seconds));
    }

    /// <param name="seconds">Since 1970.</param>
    public static bool IsPlaceholder(decimal seconds) => seconds is < EndOfFirstYear or (>= StartOfLastYear and < EndOfLastYear);

    /// <summary>Why seconds since 1970 that are no likely date are refused.</summary>
    public static string DescribeUnlikely(decimal seconds) => IsPlaceholder(seconds) ? PlaceholderReason : "this is not a time";

    /// <summary>Reads ISO 8601, Unix time or an uptime; null if the text is none. A time with no zone is read as UTC.</summary>
    public static DateTime? Parse(string text)
    {
        text = text.Trim();
        if (text.Length > MaxLength)
        {
            return null;
        }

        var looksLikeIso8601 = text is [_, _, _, _, '-', _, _, '-', _, _, 'T', ..];
        if (looksLikeIso8601
            && DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var iso))
        {
            return iso.UtcDateTime;
        }

        return ParseSeconds(text) is { } seconds ? TelemetryReader.FromUnixSeconds(seconds) : null;
    }

    /// <summary>Reads a time that is not in ISO 8601 as seconds since 1970.</summary>
    private static decimal? ParseSeconds(string text)
    {
        // Unix time shows its unit by its size: 1767614400.25 is in s, 1767614400250 in ms.
        if (decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number))
        {
            var unitsPerSecond = number switch
            {
                > 1e18m => 1e9m,
                > 1e15m => 1e6m,
                > 1e12m => 1e3m,
                _ => 1,
            };
            return number / unitsPerSecond;
        }

        // 2026-01-05 12:00:00.25. One sample cannot show the order of 05/01/2026, so the year must come first.
        var startsWithYear = text is [_, _, _, _, '-' or '/' or '.', ..];
        if (startsWithYear && Timestamp.ParseDate(text, DateOrder.MonthFirst) is { } dateSeconds)
        {
            return dateSeconds;
        }

        // A unit with no calendar gives its uptime: 1500ms.
        if (Quantity.TryParse(text, Dimension.Seconds, out var uptime, out _) && Math.Abs(uptime) < MaxUptimeSeconds)
        {
            return (decimal)uptime;
        }

        return null;
    }

    [GeneratedRegex(@"^((000[01]|9999)[-/.][0-9]{1,2}[-/.][0-9]|[0-9]{1,2}[-/.][0-9]{1,2}[-/.](0001|9999))")]
    private static partial Regex PlaceholderDate();
}
