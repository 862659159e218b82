using Twin.Actors.Chips;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Captures;

/// <summary>The moment from which a logic signal is high or low.</summary>
internal readonly record struct LogicEdge(long Ns, bool IsHigh);

/// <summary>Turns a logic or an analog trace into edges, as a comparator with hysteresis would.</summary>
/// <param name="Hysteresis">How far past the threshold the trace must go before a crossing counts.</param>
/// <param name="HoldsValues">
/// An edge falls on its sample; otherwise it lies between two, where the line through them crosses.
/// </param>
internal sealed record EdgeDetector(double Threshold, double Hysteresis, bool HoldsValues)
{
    /// <summary>The highest voltage that all five datasheets call low.</summary>
    private const double InputLowVolts = 0.8;

    private const double MaxLogicVolts = 5;
    private const double HysteresisShareOfSwing = 0.1;

    private static readonly EdgeDetector AlwaysHigh = new(double.NegativeInfinity, Hysteresis: 0, HoldsValues: true);
    private static readonly EdgeDetector AlwaysLow = new(double.PositiveInfinity, Hysteresis: 0, HoldsValues: true);

    /// <summary>Sets the threshold halfway between the trace's extremes, unless it only shows noise on a steady level.</summary>
    /// <param name="givenThreshold">The user's, which is taken as it is.</param>
    public static EdgeDetector ForTrace(TableColumn column, SignalSurvey trace, bool holdsValues, double? givenThreshold = null)
    {
        var low = trace.Lowest.Value;
        var high = trace.Highest.Value;

        // A logic analyser such as Saleae's writes a row for each change, so its edges are on the rows.
        holdsValues |= trace.IsTwoValued;
        if (givenThreshold is { } threshold)
        {
            var toNearerExtreme = Math.Max(0, Math.Min(high - threshold, threshold - low));
            return new EdgeDetector(threshold, toNearerExtreme * 2 * HysteresisShareOfSwing, holdsValues);
        }

        // A scope shows a steady pin as -0.3 to 0.4 V, or as 4.8 to 5.3 V.
        var isSteady = high <= InputLowVolts || low > high / 2;
        if (isSteady)
        {
            return (low + high) / 2 > InputLowVolts ? AlwaysHigh : AlwaysLow;
        }

        // One spike of 24 V must not lift the threshold above pulses of 3.3 V.
        var isInVolts = column.Unit?.Dimension == Dimension.Volts;
        var spansLogicLevels = low < InputLowVolts && high > InputLowVolts * 2;
        if (isInVolts && spansLogicLevels)
        {
            low = Math.Max(low, -InputLowVolts);
            high = Math.Min(high, MaxLogicVolts);
        }

        return new EdgeDetector((low + high) / 2, (high - low) * HysteresisShareOfSwing, holdsValues);
    }

    /// <summary>Gives the level at the first reading, and then each change of it.</summary>
    public IEnumerable<LogicEdge> FindEdges(IEnumerable<CaptureReading> trace)
    {
        CaptureReading? previous = null;
        var isHigh = false;
        var lastCrossingNs = 0L;
        foreach (var reading in trace)
        {
            var isAbove = IsAbove(reading);
            if (previous is not { } before)
            {
                isHigh = isAbove;
                yield return new LogicEdge(reading.Ns, isHigh);
            }
            else
            {
                if (isAbove != IsAbove(before))
                {
                    lastCrossingNs = FindCrossingNs(before, reading);
                }

                // The hysteresis only confirms an edge. Its time is that of the last crossing.
                var isClearOfNoise = Math.Abs(reading.Value - Threshold) >= Hysteresis;
                if (isAbove != isHigh && isClearOfNoise)
                {
                    isHigh = isAbove;
                    yield return new LogicEdge(lastCrossingNs, isHigh);
                }
            }

            previous = reading;
        }
    }

    private bool IsAbove(CaptureReading reading) => reading.Value >= Threshold;

    private long FindCrossingNs(CaptureReading before, CaptureReading after)
    {
        if (HoldsValues)
        {
            return after.Ns;
        }

        var sharePastThreshold = (after.Value - Threshold) / (after.Value - before.Value);
        return after.Ns - (long)Math.Round(sharePastThreshold * (after.Ns - before.Ns));
    }
}
