namespace Twin.Actors.Mirrors.Intake;

/// <summary>Puts a log's samples in the order in which they were taken.</summary>
internal static class LogOrder
{
    /// <summary>How long a device is taken to have been away, where its uptime starts again.</summary>
    private static readonly TimeSpan RebootTime = TimeSpan.FromSeconds(1);

    /// <summary>Sorts by time, and leaves out repeats. Samples of one time stay as they were logged.</summary>
    public static List<TelemetrySample> Sort(List<TelemetrySample> log)
    {
        var sorted = new List<TelemetrySample>(log.Count);
        foreach (var sample in ContinueOverReboots(log).OrderBy(sample => sample.Time))
        {
            if (sorted is not [.., var last] || last.Time != sample.Time || !sample.AddsNothingTo(last))
            {
                sorted.Add(sample);
            }
        }

        return sorted;
    }

    /// <summary>If the times go back only where the device started again, has each run follow the one before.</summary>
    private static List<TelemetrySample> ContinueOverReboots(List<TelemetrySample> log)
    {
        var falls = Enumerable.Range(0, log.Count).Skip(1).Where(index => log[index].Time < log[index - 1].Time).ToList();
        if (falls.Count == 0 || !falls.Index().All(fall => IsReboot(log, falls, fall.Index)))
        {
            return log;
        }

        var continued = new List<TelemetrySample>(log.Count) { log[0] };
        for (var index = 1; index < log.Count; index++)
        {
            var sample = log[index];
            var step = sample.Time - log[index - 1].Time;
            var ticks = continued[^1].Time.Ticks + (step < TimeSpan.Zero ? RebootTime : step).Ticks;
            var time = new DateTime(Math.Min(ticks, DateTime.MaxValue.Ticks), DateTimeKind.Utc);

            // A clock that has been set again is believed.
            var isDated = sample.Time >= DeviceClock.EarliestDate && sample.Time > continued[^1].Time;
            continued.Add(isDated ? sample : sample with { Time = time });
        }

        return continued;
    }

    private static bool IsReboot(List<TelemetrySample> log, List<int> falls, int which)
    {
        var fall = falls[which];
        var runStart = which > 0 ? falls[which - 1] : 0;
        var nextRunEnd = (which + 1 < falls.Count ? falls[which + 1] : log.Count) - 1;
        var isUptime = log[fall].Time < DeviceClock.EarliestDate;
        if (!isUptime || fall - runStart < 2 || !ClockSteps.IsReboot(log[fall - 1].Time, log[fall].Time, silence: TimeSpan.Zero))
        {
            return false;
        }

        // Two parts of one recording that were joined the wrong way round fit each other.
        var period = log[runStart + 1].Time - log[runStart].Time;
        var gap = log[runStart].Time - log[nextRunEnd].Time;
        return gap <= TimeSpan.Zero || gap > 2 * period;
    }
}
