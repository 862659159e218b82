using Twin.Actors.Circuit;

namespace Twin.Host.Formats.Captures;

/// <summary>A run of edges in three figures. Times are in seconds, and null without a whole period or pulse.</summary>
internal sealed record PulseTrain(long RisingEdges, double? MedianPeriod, double? MedianHigh)
{
    /// <summary>The medians are those of this many first pulses, so that a long capture is not held.</summary>
    private const int MaxPulses = 1_000_000;

    public static PulseTrain Of(IEnumerable<Edge> edges)
    {
        var (rises, roseNs, periods, highs) = (0L, (long?)null, new List<long>(), new List<long>());
        foreach (var edge in edges.Skip(1))
        {
            if (roseNs is { } since && rises <= MaxPulses)
            {
                (edge.High ? periods : highs).Add(edge.Ns - since);
            }

            (rises, roseNs) = edge.High ? (rises + 1, edge.Ns) : (rises, roseNs);
        }

        return new PulseTrain(rises, Median(periods), Median(highs));
    }

    private static double? Median(List<long> spans)
    {
        spans.Sort();
        return spans.Count == 0 ? null : VirtualTime.ToSeconds((spans[(spans.Count - 1) / 2] + spans[spans.Count / 2]) / 2);
    }
}
