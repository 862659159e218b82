using Twin.Actors.Circuit;
using Twin.Host.Storage;

namespace Twin.Host.History;

/// <summary>A stretch of a simulated unit's life in which its own time kept step with UTC.</summary>
/// <param name="OriginUs">The UTC time, in microseconds since 1970, that goes with a <c>t</c> of 0 in this stretch.</param>
internal sealed record RunningStretch(long FromNs, long ToNs, long OriginUs)
{
    private const long NsPerUs = VirtualTime.Microsecond;

    public long ToUtcUs(long unitNs) => OriginUs + (unitNs / NsPerUs);

    /// <summary>The unit's time at a UTC moment, held within this stretch.</summary>
    public long ToUnitNs(long utcUs) => Math.Clamp(utcUs - OriginUs, FromNs / NsPerUs, (ToNs / NsPerUs) + 1) * NsPerUs;
}

/// <summary>
/// Relates a simulated unit's own time to UTC. The unit is paused while the service is down, and each of its events has both
/// times, so the events show between which two of them a pause fell.
/// </summary>
internal static class UnitCalendar
{
    /// <summary>A smaller difference is the system clock being trimmed.</summary>
    private const long ShortestPauseUs = TimeSpan.MicrosecondsPerSecond;

    /// <summary>Assumed: a pause began this long after the last event before it. The unit was steady from then on.</summary>
    private const long SettlingNs = 1_000_000 * VirtualTime.Microsecond;

    /// <param name="moments">Known pairs of the unit's <c>t</c> and UTC, in order of <c>t</c>. The last is the present.</param>
    public static List<RunningStretch> ListStretches(long beginNs, IEnumerable<(double T, DateTime Time)> moments)
    {
        var stretches = new List<RunningStretch>();
        foreach (var (seconds, time) in moments)
        {
            var atNs = VirtualTime.FromSeconds(seconds);
            var originUs = JournalSchema.ToUnixMicroseconds(time) - (atNs / VirtualTime.Microsecond);
            if (atNs < beginNs)
            {
                continue;
            }

            if (stretches.Count == 0)
            {
                stretches.Add(new RunningStretch(beginNs, atNs, originUs));
            }
            else if (Math.Abs(originUs - stretches[^1].OriginUs) < ShortestPauseUs)
            {
                stretches[^1] = stretches[^1] with { ToNs = atNs };
            }
            else
            {
                var pausedAtNs = Math.Min(stretches[^1].ToNs + SettlingNs, atNs);
                stretches[^1] = stretches[^1] with { ToNs = pausedAtNs };
                stretches.Add(new RunningStretch(pausedAtNs, atNs, originUs));
            }
        }

        return stretches;
    }
}
