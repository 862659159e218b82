namespace Twin.Actors.Circuit;

/// <summary>
/// The load on VOUT, and the lowest LED pin, as piecewise linear functions of VOUT. The converter works on one piece at a
/// time, so a switching cycle need not visit every channel.
/// </summary>
internal sealed class LoadCurve
{
    /// <summary>Closer corners count as one, since a piece between them would have a slope made of rounding errors.</summary>
    private const double NarrowestPieceVolts = 1e-5;

    private readonly ImmutableArray<LedChannel> channels;
    private readonly double dividerSiemens;

    /// <summary>The VOUT at which each piece begins, ascending.</summary>
    private readonly List<double> corners = new(32) { 0 };

    /// <summary>The curve at each corner that has been needed. Neighbouring pieces share one, and a ripple comes back.</summary>
    private LoadPoint?[]? cornerPoints;

    /// <param name="pinLevels">Lowest-pin voltages at which the loop's behaviour changes. A piece ends at each.</param>
    public LoadCurve(ImmutableArray<LedChannel> channels, double dividerSiemens, params ReadOnlySpan<double> pinLevels)
    {
        this.channels = channels;
        this.dividerSiemens = dividerSiemens;
        foreach (var channel in channels)
        {
            foreach (var vout in channel.CornerVouts)
            {
                AddCorner(vout);
            }

            AddCorner(VoutAtLowestPin(channel.PullUpVolts));
        }

        foreach (var level in pinLevels)
        {
            AddCorner(VoutAtLowestPin(level));
        }

        corners.Sort();
    }

    /// <summary>The VOUT at which the last of the pins in use reaches a level.</summary>
    public double VoutAtLowestPin(double pinVolts)
    {
        var vout = double.NegativeInfinity;
        foreach (var channel in channels)
        {
            if (channel.Path != StringPath.Unused)
            {
                vout = Math.Max(vout, channel.VoutAtPin(pinVolts));
            }
        }

        return vout;
    }

    /// <summary>What the sinks turn into heat while PWM is high: the sum of I x pin.</summary>
    public double SinkWatts(double vout) => channels.Sum(channel => channel.GatedAmperes(vout) * channel.PinVolts(vout));

    /// <summary>The piece that holds a VOUT.</summary>
    public LoadPiece PieceAt(double vout)
    {
        var next = 1;
        while (next < corners.Count && corners[next] <= vout)
        {
            next++;
        }

        // The last piece has no end, so its slopes are taken over its first volt.
        var isLast = next == corners.Count;
        var lowVolts = corners[next - 1];
        var highVolts = isLast ? lowVolts + 1 : corners[next];
        var atLow = GetCornerPoint(next - 1);
        var atHigh = isLast ? Evaluate(highVolts) : GetCornerPoint(next);
        return new LoadPiece(
            Span: new Interval(lowVolts, isLast ? double.PositiveInfinity : Math.BitDecrement(highVolts)),
            GatedAmperes: LinearInVout.Through(lowVolts, atLow.GatedAmperes, highVolts, atHigh.GatedAmperes),
            UngatedAmperes: LinearInVout.Through(lowVolts, atLow.UngatedAmperes, highVolts, atHigh.UngatedAmperes),
            LowestPinVolts: LinearInVout.Through(lowVolts, atLow.LowestPinVolts, highVolts, atHigh.LowestPinVolts));
    }

    private LoadPoint GetCornerPoint(int corner)
    {
        cornerPoints ??= new LoadPoint?[corners.Count];
        var point = cornerPoints[corner] ?? Evaluate(corners[corner]);
        cornerPoints[corner] = point;
        return point;
    }

    private LoadPoint Evaluate(double vout)
    {
        var gatedAmperes = 0.0;
        var ungatedAmperes = vout * dividerSiemens;
        var lowestPinVolts = double.PositiveInfinity;
        foreach (var channel in channels)
        {
            gatedAmperes += channel.GatedAmperes(vout);
            ungatedAmperes += channel.UngatedAmperes(vout);
            if (channel.Path != StringPath.Unused)
            {
                lowestPinVolts = Math.Min(lowestPinVolts, channel.PinVolts(vout));
            }
        }

        return new LoadPoint(gatedAmperes, ungatedAmperes, lowestPinVolts);
    }

    private void AddCorner(double vout)
    {
        if (!double.IsFinite(vout) || vout <= 0)
        {
            return;
        }

        foreach (var corner in corners)
        {
            if (Math.Abs(corner - vout) < NarrowestPieceVolts)
            {
                return;
            }
        }

        corners.Add(vout);
    }

    /// <summary>The curve's values at one VOUT.</summary>
    private readonly record struct LoadPoint(double GatedAmperes, double UngatedAmperes, double LowestPinVolts);
}
