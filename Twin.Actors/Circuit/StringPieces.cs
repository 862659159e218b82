namespace Twin.Actors.Circuit;

/// <summary>
/// A string's current against VOUT, as straight pieces whose corners lie on its curve. The current is a share of the sink's, or
/// of the design current where the pin is grounded. Each piece that VOUT crosses costs time, so they are few.
/// </summary>
internal sealed class StringPieces
{
    // Between these corners, the typical LED's current is off by under 3 % of the larger of itself and the set current.
    private static readonly double[] SinkShares = [0, 0.01, 0.08, 0.35, 1];
    private static readonly double[] GroundedShares = [.. SinkShares, 2, 4, 8, 16];
    private static readonly double[] DarkShares = [0, 1];

    private readonly double[] shares;
    private readonly double[] vouts;

    private StringPieces(double[] shares)
    {
        this.shares = shares;
        vouts = new double[shares.Length];
    }

    /// <summary>For a string that carries nothing.</summary>
    public static StringPieces None { get; } = new([]);

    /// <summary>The VOUT at each corner, ascending.</summary>
    public ReadOnlySpan<double> CornerVouts => vouts;

    /// <summary>From dark up to the sink's full current: VOUT = V_string(share x I_set) + share x V_full.</summary>
    public static StringPieces ThroughSink(in LedString leds, double sinkAmperes, double fullCurrentPinVolts)
    {
        var pieces = new StringPieces(sinkAmperes > 0 ? SinkShares : DarkShares);
        for (var corner = 0; corner < pieces.shares.Length; corner++)
        {
            var share = pieces.shares[corner];
            pieces.vouts[corner] = leds.VoltsAt(share * sinkAmperes) + (share * fullCurrentPinVolts);
        }

        return pieces;
    }

    /// <summary>VOUT = V_string(share x I_design).</summary>
    public static StringPieces ToGround(in LedString leds)
    {
        var pieces = new StringPieces(GroundedShares);
        for (var corner = 0; corner < GroundedShares.Length; corner++)
        {
            pieces.vouts[corner] = leds.GroundedVoltsAt(GroundedShares[corner] * leds.DesignAmperes);
        }

        return pieces;
    }

    /// <summary>0 under the first corner. Past the last corner the last piece goes on.</summary>
    public double ShareAt(double vout) => vout <= vouts[0] ? 0 : Interpolate(vouts, shares, vout);

    public double VoutAt(double share) => Interpolate(shares, vouts, share);

    private static double Interpolate(double[] from, double[] to, double value)
    {
        var next = 1;
        while (next < from.Length - 1 && from[next] < value)
        {
            next++;
        }

        return double.Lerp(to[next - 1], to[next], (value - from[next - 1]) / (from[next] - from[next - 1]));
    }
}
