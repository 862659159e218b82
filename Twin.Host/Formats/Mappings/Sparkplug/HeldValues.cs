namespace Twin.Host.Formats.Mappings.Sparkplug;

/// <summary>
/// The present values of a device that reports by exception. It sends only what has changed, so each value stands until it is
/// replaced or the device dies. They are stated again while it is quiet: that keeps its unit online, and gives a fault that was
/// reported once the several samples that a divergence needs.
/// </summary>
internal sealed class HeldValues
{
    /// <summary>Long enough that one odd reading of a device that scans each second is replaced before it counts twice.</summary>
    private static readonly TimeSpan FirstRepeat = TimeSpan.FromSeconds(2);

    /// <summary>For this long after a change, the values are repeated quickly, so that a divergence shows soon.</summary>
    private static readonly TimeSpan QuickSpell = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan QuickRepeat = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan SlowRepeat = TimeSpan.FromSeconds(10);

    /// <summary>A reading that is further behind a repeat than this shows a clock's step, not a network's delay.</summary>
    private static readonly TimeSpan MaxDelay = TimeSpan.FromSeconds(10);

    /// <summary>A unit's <c>offline_after</c> holds this many repeats at least.</summary>
    private const int RepeatsBeforeOffline = 3;

    private readonly Dictionary<string, HeldValue> valueBySignal = [];

    // By the service's clock.
    private DateTime changedAt;
    private DateTime statedAt;

    /// <summary>The device's clock less the service's, at its last message. Null if it gave no time.</summary>
    private TimeSpan? clockOffset;

    /// <summary>The time that the last sample was given, by the device's clock.</summary>
    private DateTime? lastSampleTime;

    public bool IsEmpty => valueBySignal.Count == 0;

    public void Clear() => valueBySignal.Clear();

    public void Remove(SignalMapping signal) => valueBySignal.Remove(signal.Signal);

    /// <summary>Whether a newer reading of the signal is held already.</summary>
    public bool HasNewer(MetricReading reading) => valueBySignal.GetValueOrDefault(reading.Signal.Signal)?.Time > reading.Time;

    /// <summary>After the device's clock was set back, the times that it gave before say nothing of order.</summary>
    public void ForgetTimes()
    {
        foreach (var (signal, held) in valueBySignal.ToList())
        {
            valueBySignal[signal] = held with { Time = null };
        }
    }

    /// <summary>Takes new readings, and writes them into a sample with all the values that still stand.</summary>
    /// <param name="takenAt">By the device's clock.</param>
    /// <param name="publishedAt">By the device's clock.</param>
    public void Change(
        IEnumerable<MetricReading> readings, DateTime? takenAt, DateTime? publishedAt, DateTime arrival, MappedSample sample)
    {
        foreach (var (signal, value, time) in readings)
        {
            if (MappedSample.IsReading(signal, value))
            {
                valueBySignal[signal.Signal] = new HeldValue(signal, value, time);
            }
            else
            {
                // The sample counts the loss, and no repeat counts it again.
                valueBySignal.Remove(signal.Signal);
                sample.Add(signal, value);
            }
        }

        changedAt = arrival;
        clockOffset = (publishedAt ?? takenAt) - arrival;

        // A slow poll's reading may have been taken long before the last repeat. It is the present value all the same.
        var isFarBehind = takenAt < lastSampleTime - MaxDelay;
        State(isFarBehind ? publishedAt ?? takenAt : takenAt, arrival, sample);
    }

    public bool IsRepeatDue(DateTime now, TimeSpan offlineAfter)
    {
        if (IsEmpty)
        {
            return false;
        }

        var wait = SlowRepeat;
        if (statedAt == changedAt)
        {
            wait = FirstRepeat;
        }
        else if (statedAt - changedAt < QuickSpell)
        {
            wait = QuickRepeat;
        }

        // A repeat is also due at once when the service's clock was set back.
        var quiet = (now - statedAt).Duration();
        return quiet >= wait || quiet >= offlineAfter / RepeatsBeforeOffline;
    }

    public void Repeat(DateTime now, MappedSample sample) => State(now + clockOffset, now, sample);

    private void State(DateTime? deviceTime, DateTime now, MappedSample sample)
    {
        foreach (var held in valueBySignal.Values)
        {
            sample.Add(held.Signal, held.Value);
        }

        statedAt = now;
        if (deviceTime is not { } time)
        {
            return;
        }

        // The messages' own order is known by their seq, so a sample must not pass for a late one.
        if (lastSampleTime is { } last && time <= last && time >= last - MaxDelay)
        {
            time = last.AddMilliseconds(1);
        }

        lastSampleTime = time;
        sample.SetTime(time);
    }

    private sealed record HeldValue(SignalMapping Signal, RawValue Value, DateTime? Time);
}
