using System.Globalization;
using System.Text.RegularExpressions;
using Twin.Actors.Mirrors.Intake;
using Twin.Host.Formats.Payloads;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Mappings;

/// <summary>How a mapping's samples get their times.</summary>
internal sealed partial record TimeMapping
{
    /// <summary>About the year 5000, in seconds since 1970.</summary>
    private const double MaxSeconds = 9.5e10;

    /// <summary>Whatever time a message gives is passed over.</summary>
    public bool IsArrival { get; init; }

    /// <summary>Where a JSON message or a table holds its time. Other formats have a place of their own for it.</summary>
    public ValueSource? From { get; init; }

    /// <summary>The zone of a date that names none. Without one, it is UTC.</summary>
    public TimeZoneInfo? Zone { get; init; }

    /// <summary>The unit of a time that is a number. Without one, the number's size tells it.</summary>
    public UnitSymbol? Unit { get; init; }

    /// <summary>The time counts from the device's start, and not from 1970.</summary>
    public bool IsUptime { get; init; }

    public SampleClock Clock => IsUptime ? SampleClock.Uptime : SampleClock.Own;

    /// <summary>Reads a message's time; null if the text is none.</summary>
    /// <param name="near">A moment near the true one. It decides a time in the autumn's repeated hour.</param>
    public DateTime? Parse(string text, DateTime near)
    {
        var isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number);
        if (isNumber && Unit is not null)
        {
            var seconds = Unit.ToSi(number);
            var isLikely = seconds is >= 0 and < MaxSeconds;
            return isLikely ? DateTime.UnixEpoch.AddTicks((long)((decimal)seconds * TimeSpan.TicksPerSecond)) : null;
        }

        var time = SampleTime.Parse(text);
        return time is { } local && IsLocal(text) ? ToUtc(local, near) : time;
    }

    /// <summary>Whether a time is a wall clock's in <see cref="Zone"/>: it is no number, and names no zone of its own.</summary>
    public bool IsLocal(string text) => Zone is not null && !Cell.IsNumber(text) && !EndsInZone().IsMatch(text);

    /// <summary>Takes a wall clock's reading in <see cref="Zone"/> to UTC.</summary>
    public DateTime ToUtc(DateTime wallClock, DateTime near)
    {
        var zone = Zone ?? TimeZoneInfo.Utc;
        var local = DateTime.SpecifyKind(wallClock, DateTimeKind.Unspecified);
        var offset = zone.GetUtcOffset(local);
        if (zone.IsAmbiguousTime(local))
        {
            offset = zone.GetAmbiguousTimeOffsets(local).MinBy(candidate => (local - candidate - near).Duration());
        }

        var ticks = Math.Clamp(local.Ticks - offset.Ticks, DateTime.MinValue.Ticks, DateTime.MaxValue.Ticks);
        return new DateTime(ticks, DateTimeKind.Utc);
    }

    [GeneratedRegex(@":[0-9]{2}([.,][0-9]+)?\s*([Zz]|UTC|GMT|[+-][0-9]{1,2}(:?[0-9]{2})?)\s*$")]
    private static partial Regex EndsInZone();
}
