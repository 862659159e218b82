using Twin.Actors.Chips;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Captures;

internal readonly record struct Edge(long Ns, bool High);

/// <summary>Turns a logic or an analog trace into edges.</summary>
/// <param name="Band">
/// How far past <paramref name="Level"/> the trace must go before a crossing counts, so that noise makes no edges.
/// </param>
/// <param name="Holds">An edge falls on its sample; otherwise it lies between two, where the line through them crosses.</param>
internal sealed record EdgeDetector(double Level, double Band, bool Holds)
{
    /// <summary>The highest voltage that all five datasheets call low.</summary>
    private const double InputLowVolts = 0.8;

    private const double LogicSwingVolts = 5;
    private const double BandOfSwing = 0.1;

    /// <summary>Halfway between the trace's extremes, unless it only shows noise on a steady level.</summary>
    /// <param name="level">The user's, which stands above all this.</param>
    public static EdgeDetector For(TableColumn column, SignalSurvey trace, bool holds, double? level = null)
    {
        var (low, high) = (trace.Lowest.Value, trace.Highest.Value);
        holds |= trace.TwoValued;
        if (level is { } given)
        {
            return new(given, Math.Max(0, Math.Min(high - given, given - low)) * 2 * BandOfSwing, holds);
        }

        if (high <= InputLowVolts || low > high / 2)
        {
            return new((low + high) / 2 > InputLowVolts ? double.NegativeInfinity : double.PositiveInfinity, 0, Holds: true);
        }

        // A spike must not carry the level away from the pulses.
        if (column.Unit?.Dimension == Dimension.Volts && low < InputLowVolts && high > InputLowVolts * 2)
        {
            (low, high) = (Math.Max(low, -InputLowVolts), Math.Min(high, LogicSwingVolts));
        }

        return new((low + high) / 2, (high - low) * BandOfSwing, holds);
    }

    /// <summary>The level at the first reading, and then each change of it.</summary>
    public IEnumerable<Edge> Edges(IEnumerable<CaptureReading> trace)
    {
        var (high, crossedNs, previous) = ((bool?)null, 0L, default(CaptureReading));
        foreach (var reading in trace)
        {
            var above = reading.Value >= Level;
            if (high is null || above != (previous.Value >= Level))
            {
                var share = Holds || high is null ? 0 : (reading.Value - Level) / (reading.Value - previous.Value);
                crossedNs = reading.Ns - (long)Math.Round(share * (reading.Ns - previous.Ns));
            }

            if (high is null || (above != high && Math.Abs(reading.Value - Level) >= Band))
            {
                high = above;
                yield return new Edge(crossedNs, above);
            }

            previous = reading;
        }
    }
}
