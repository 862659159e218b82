namespace Twin.Actors.Mirrors.Intake;

/// <summary>What a <see cref="DeviceClock"/> stores.</summary>
/// <param name="ArrivedAt">When the last sample that was taken arrived.</param>
internal sealed record DeviceClockState(DateTime? ArrivedAt, LastStamp? Calendar, LastStamp? Uptime);

/// <summary>What a <see cref="DeviceClock"/> made of a sample.</summary>
/// <param name="Sample">With the time that it was given. Null if it is late or repeated.</param>
internal readonly record struct DatedSample(StampOrder Order, TelemetrySample? Sample);

/// <summary>
/// Gives a device's samples times that never go back, whatever its clock does. A likely date is believed. Otherwise a sample is
/// dated by its arrival, and those after it keep the spacing that the device gives them.
/// </summary>
internal sealed class DeviceClock
{
    /// <summary>Assumed: a clock that is right is this near to the service's, the message's delay included.</summary>
    private static readonly TimeSpan Tolerance = TimeSpan.FromSeconds(5);

    /// <summary>A recording may be played faster than it was made, until its uptime is this far ahead.</summary>
    private static readonly TimeSpan MaxUptimeLead = TimeSpan.FromDays(1);

    // A device may have both: it counts from 1970 until it is told the date.
    private readonly StampSequence calendar;
    private readonly StampSequence uptime;

    private DateTime? lastTime;
    private DateTime? lastArrivedAt;

    public DeviceClock(TimeSpan offlineAfter, MirrorCheckpoint? stored = null)
    {
        calendar = new StampSequence(isUptime: false, offlineAfter);
        uptime = new StampSequence(isUptime: true, offlineAfter);
        if (stored?.LastValues is { } lastValues)
        {
            var state = stored.Clock ?? InferState(lastValues.Time, stored.IsOnline);
            calendar.Restore(state.Calendar, lastValues);
            uptime.Restore(state.Uptime, lastValues);
            lastTime = lastValues.Time;
            lastArrivedAt = state.ArrivedAt;
        }
    }

    /// <summary>Room for a clock that runs a little fast. A date further ahead of the service's is not believed.</summary>
    public static TimeSpan MaxLead { get; } = TimeSpan.FromMinutes(5);

    /// <summary>An earlier date comes from a clock that was never set, and so is an uptime.</summary>
    public static DateTime EarliestDate { get; } = new(2010, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    /// <summary>Null until a sample has been taken.</summary>
    public DeviceClockState? State => lastTime is null ? null : new DeviceClockState(lastArrivedAt, calendar.Last, uptime.Last);

    /// <summary>Whether a sample's stamp is the time by the service's clock.</summary>
    public static bool IsRight(ArrivedSample arrived) =>
        (arrived.Sample.Time - (arrived.ArrivedAt - arrived.Age)).Duration() <= Tolerance;

    public DatedSample Date(ArrivedSample arrived)
    {
        var sample = arrived.Sample;
        if (arrived.Clock == SampleClock.Arrival)
        {
            return new DatedSample(StampOrder.Next, Take(sample, DateByArrival(arrived), arrived));
        }

        var isUptime = arrived.Clock == SampleClock.Uptime || sample.Time < EarliestDate;
        var stamps = isUptime ? uptime : calendar;
        var order = stamps.Judge(arrived);
        if (order is StampOrder.Late or StampOrder.Repeated)
        {
            return new DatedSample(order, Sample: null);
        }

        // The samples that seemed late were not, and a device may tell of a pin's edge only once.
        if (order == StampOrder.AfterStep)
        {
            sample = sample.FillGapsFrom(stamps.SaidWhileLate);
        }

        var time = ChooseTime(arrived, order, stamps.Last, isUptime);
        stamps.Take(arrived, order, time);
        uptime.WasInterrupted = !isUptime;
        return new DatedSample(order, Take(sample, time, arrived));
    }

    /// <summary>A checkpoint with no clock was made when every stamp was believed, and was its sample's time.</summary>
    private static DeviceClockState InferState(DateTime stamp, bool isOnline)
    {
        if (stamp >= EarliestDate)
        {
            return new DeviceClockState(stamp, new LastStamp(stamp, stamp, TimeSpan.Zero), Uptime: null);
        }

        // A unit that is offline has been silent for nobody knows how long, and may well have started again.
        DateTime? arrivedAt = isOnline ? null : DateTime.UnixEpoch;
        return new DeviceClockState(ArrivedAt: null, Calendar: null, new LastStamp(stamp, arrivedAt, Offset: null));
    }

    private static DateTime Later(DateTime one, DateTime? other) => other > one ? other.Value : one;

    private static DateTime AddWithinCalendar(DateTime time, TimeSpan span) =>
        new(Math.Clamp(time.Ticks + span.Ticks, 0, DateTime.MaxValue.Ticks), DateTimeKind.Utc);

    private DateTime ChooseTime(ArrivedSample arrived, StampOrder order, LastStamp? last, bool isUptime)
    {
        if (order == StampOrder.Stopped)
        {
            return DateByArrival(arrived);
        }

        var stamp = arrived.Sample.Time;
        var isLikelyDate = !isUptime && IsLikely(stamp, arrived, MaxLead);
        if (isLikelyDate && IsRight(arrived))
        {
            return stamp;
        }

        if (order == StampOrder.Next && last is { Offset: { } offset, Stamp: var lastStamp })
        {
            var continued = AddWithinCalendar(stamp, offset);
            var mayRunAhead = isUptime && stamp - lastStamp <= MaxLead;
            if (IsLikely(continued, arrived, mayRunAhead ? MaxUptimeLead : MaxLead))
            {
                return continued;
            }
        }

        return isLikelyDate ? stamp : DateByArrival(arrived);
    }

    /// <summary>Whether a time is neither in the future nor before the last sample's.</summary>
    private bool IsLikely(DateTime time, ArrivedSample arrived, TimeSpan maxLead)
    {
        var goesBack = lastTime - time > Tolerance;
        return !goesBack && time - arrived.ArrivedAt <= maxLead;
    }

    /// <summary>Times that have run ahead of the service's clock stay ahead, so that time still passes for the twin.</summary>
    private DateTime DateByArrival(ArrivedSample arrived)
    {
        var takenAt = arrived.ArrivedAt - arrived.Age;
        var lead = lastTime - lastArrivedAt ?? TimeSpan.Zero;
        return lead > TimeSpan.Zero ? AddWithinCalendar(takenAt, lead) : takenAt;
    }

    private TelemetrySample Take(TelemetrySample sample, DateTime chosen, ArrivedSample arrived)
    {
        var time = Later(chosen, lastTime);
        lastTime = time;
        lastArrivedAt = arrived.ArrivedAt;
        return time == sample.Time ? sample : sample with { Time = time };
    }
}
