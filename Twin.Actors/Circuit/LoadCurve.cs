namespace Twin.Actors.Circuit;

/// <summary>All that hangs on VOUT, and the lowest LED pin, in straight pieces.</summary>
internal sealed class LoadCurve
{
    private readonly ImmutableArray<LedChannel> channels;
    private readonly double dividerSiemens;
    private readonly List<double> corners = new(16) { 0 };

    /// <param name="pinLevels">Lowest-pin voltages at which the loop's behaviour changes. A piece ends at each.</param>
    public LoadCurve(ImmutableArray<LedChannel> channels, double dividerSiemens, params ReadOnlySpan<double> pinLevels)
    {
        (this.channels, this.dividerSiemens) = (channels, dividerSiemens);
        foreach (var channel in channels)
        {
            Add(channel.KneeVolts);
            Add(channel.FullVolts);
            Add(VoutAtLowestPin(channel.PullUpVolts));
        }

        foreach (var level in pinLevels)
        {
            Add(VoutAtLowestPin(level));
        }

        corners.Sort();
    }

    public double VoutAtLowestPin(double pinVolts)
    {
        var vout = double.NegativeInfinity;
        foreach (var channel in channels)
        {
            vout = channel.Path == StringPath.Unused ? vout : Math.Max(vout, channel.VoutAtPin(pinVolts));
        }

        return vout;
    }

    /// <summary>What the sinks turn into heat while PWM is high.</summary>
    public double SinkWatts(double vout) => channels.Sum(channel => channel.GatedAmperes(vout) * channel.PinVolts(vout));

    public LoadPiece PieceAt(double vout)
    {
        var next = 1;
        while (next < corners.Count && corners[next] <= vout)
        {
            next++;
        }

        var (low, last) = (corners[next - 1], next == corners.Count);
        var high = last ? low + 1 : corners[next];
        var (from, to) = (At(low), At(high));
        return new LoadPiece(
            new Interval(low, last ? double.PositiveInfinity : Math.BitDecrement(high)),
            Line.Through(low, from.Gated, high, to.Gated),
            Line.Through(low, from.Ungated, high, to.Ungated),
            Line.Through(low, from.LowestPin, high, to.LowestPin));
    }

    private (double Gated, double Ungated, double LowestPin) At(double vout)
    {
        var (gated, ungated, lowest) = (0.0, vout * dividerSiemens, double.PositiveInfinity);
        foreach (var channel in channels)
        {
            gated += channel.GatedAmperes(vout);
            ungated += channel.UngatedAmperes(vout);
            lowest = channel.Path == StringPath.Unused ? lowest : Math.Min(lowest, channel.PinVolts(vout));
        }

        return (gated, ungated, lowest);
    }

    private void Add(double vout)
    {
        // A sliver between two corners would have a slope made of rounding errors.
        var fresh = double.IsFinite(vout) && vout > 0;
        foreach (var corner in corners)
        {
            fresh &= Math.Abs(corner - vout) >= 1e-5;
        }

        if (fresh)
        {
            corners.Add(vout);
        }
    }
}

internal readonly record struct LoadPiece(Interval Span, Line GatedAmperes, Line UngatedAmperes, Line LowestPinVolts);

/// <summary>A quantity that is linear in VOUT.</summary>
internal readonly record struct Line(double AtZero, double PerVolt)
{
    public static Line Through(double x1, double y1, double x2, double y2)
    {
        var slope = (y2 - y1) / (x2 - x1);
        return new(y1 - (slope * x1), slope);
    }

    public double At(double vout) => AtZero + (PerVolt * vout);
}
