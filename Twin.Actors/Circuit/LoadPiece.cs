namespace Twin.Actors.Circuit;

/// <summary>One straight piece of the <see cref="LoadCurve"/>.</summary>
/// <param name="Span">The VOUT over which it holds.</param>
/// <param name="GatedAmperes">What the sinks draw while PWM is high.</param>
/// <param name="UngatedAmperes">What the dividers and any grounded strings draw all the time.</param>
/// <param name="LowestPinVolts">The error amplifier's input.</param>
internal readonly record struct LoadPiece(
    Interval Span, LinearInVout GatedAmperes, LinearInVout UngatedAmperes, LinearInVout LowestPinVolts);

/// <summary>A quantity that is linear in VOUT.</summary>
internal readonly record struct LinearInVout(double AtZero, double PerVolt)
{
    /// <summary>The line through two points.</summary>
    public static LinearInVout Through(double vout1, double value1, double vout2, double value2)
    {
        var slope = (value2 - value1) / (vout2 - vout1);
        return new LinearInVout(value1 - (slope * vout1), slope);
    }

    public double ValueAt(double vout) => AtZero + (PerVolt * vout);
}
