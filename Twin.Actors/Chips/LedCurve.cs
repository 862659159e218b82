namespace Twin.Actors.Chips;

/// <summary>One LED's forward voltage against its current, at 25 °C. It rises with the current.</summary>
internal abstract record LedCurve
{
    /// <summary>
    /// Derived from the SPICE models of 15 white LEDs. At the rated current their median slope, I x dV/dI, is 0.112 of Vf, and at
    /// 1 % of it their median voltage is 0.757 of Vf. These two shares of Vf, N x Vt and RS x I, give both.
    /// </summary>
    protected const double TypicalJunctionShare = 0.03655;

    private const double TypicalResistiveShare = 0.07545;

    /// <summary>IS over the rated current: exp(-(1 - RS x I / Vf) / (N x Vt / Vf)).</summary>
    private static readonly double TypicalSaturationShare = Math.Exp(-(1 - TypicalResistiveShare) / TypicalJunctionShare);

    /// <summary>The middle of white LEDs, scaled to drop 1 V at a rated current.</summary>
    public static LedCurve CreateTypical(double ratedAmperes) => new DiodeCurve(
        SaturationAmperes: TypicalSaturationShare * ratedAmperes,
        Emission: TypicalJunctionShare / DiodeCurve.ThermalVolts,
        SeriesOhms: TypicalResistiveShare / ratedAmperes);

    public abstract double VoltsAt(double amperes);
}

/// <summary>SPICE's diode: V = N x Vt x ln(1 + I / IS) + RS x I.</summary>
internal sealed record DiodeCurve(double SaturationAmperes, double Emission, double SeriesOhms) : LedCurve
{
    /// <summary>Vt = kT / q at 25 °C.</summary>
    public const double ThermalVolts = 8.617333e-5 * 298.15;

    public override double VoltsAt(double amperes) =>
        (Emission * ThermalVolts * Math.Log(1 + (amperes / SaturationAmperes))) + (SeriesOhms * amperes);
}

/// <summary>
/// Points joined by straight lines. Assumed: the last line goes on, and under the first point the LED is a typical junction.
/// </summary>
/// <param name="Points">Two or more, rising in both current and voltage.</param>
internal sealed record PointCurve(ImmutableArray<LedPoint> Points) : LedCurve
{
    public override double VoltsAt(double amperes)
    {
        var first = Points[0];
        if (amperes < first.Amperes)
        {
            // V = V1 x (1 + N x Vt / Vf x ln(I / I1))
            return first.Volts * Math.Max(0, 1 + (TypicalJunctionShare * Math.Log(amperes / first.Amperes)));
        }

        var next = 1;
        while (next < Points.Length - 1 && Points[next].Amperes < amperes)
        {
            next++;
        }

        var low = Points[next - 1];
        var high = Points[next];
        return double.Lerp(low.Volts, high.Volts, (amperes - low.Amperes) / (high.Amperes - low.Amperes));
    }
}

/// <summary>One point of an LED's curve.</summary>
internal readonly record struct LedPoint(double Amperes, double Volts);
