namespace Twin.Actors.Circuit;

/// <summary>The junction's temperature on its way to ambient + theta_ja x power, with one time constant.</summary>
internal readonly record struct Junction(long FromNs, double Celsius, double HeadingCelsius)
{
    public double At(long atNs, double tauSeconds) => atNs == FromNs
        ? Celsius
        : HeadingCelsius + ((Celsius - HeadingCelsius) * Math.Exp(-VirtualTime.ToSeconds(atNs - FromNs) / tauSeconds));

    /// <summary>When it reaches a temperature.</summary>
    public long Reaches(double celsius, double tauSeconds)
    {
        var left = (celsius - HeadingCelsius) / (Celsius - HeadingCelsius);
        return left is > 0 and <= 1
            ? VirtualTime.After(FromNs, VirtualTime.FromSeconds(-tauSeconds * Math.Log(left)))
            : VirtualTime.Never;
    }
}
