using Twin.Actors.Circuit;

namespace Twin.Host.Formats.Captures;

/// <summary>Sums up a PWM signal's edges. Times are in seconds, and null without a whole period or pulse.</summary>
internal sealed record PulseTrain(long RisingEdges, double? MedianPeriod, double? MedianHigh)
{
    /// <summary>The medians are those of this many first pulses, so that a long capture is not held.</summary>
    private const int MaxPulses = 1_000_000;

    public static PulseTrain FromEdges(IEnumerable<LogicEdge> edges)
    {
        var periodsNs = new List<long>();
        var highTimesNs = new List<long>();
        var risingEdges = 0L;
        long? lastRiseNs = null;

        // The first is only the level at which the capture begins.
        foreach (var edge in edges.Skip(1))
        {
            if (lastRiseNs is { } riseNs && risingEdges <= MaxPulses)
            {
                var spansNs = edge.IsHigh ? periodsNs : highTimesNs;
                spansNs.Add(edge.Ns - riseNs);
            }

            if (edge.IsHigh)
            {
                risingEdges++;
                lastRiseNs = edge.Ns;
            }
        }

        return new PulseTrain(risingEdges, MedianSeconds(periodsNs), MedianSeconds(highTimesNs));
    }

    private static double? MedianSeconds(List<long> spansNs)
    {
        if (spansNs.Count == 0)
        {
            return null;
        }

        spansNs.Sort();
        var lowerMiddle = spansNs[(spansNs.Count - 1) / 2];
        var upperMiddle = spansNs[spansNs.Count / 2];
        return VirtualTime.ToSeconds((lowerMiddle + upperMiddle) / 2);
    }
}
