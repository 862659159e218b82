using System.Text.Json.Serialization;

namespace Twin.Actors.Circuit;

/// <summary>
/// The junction's temperature. Assumed: it has one time constant, Tj(t) = final + (start - final) x exp(-t / tau).
/// </summary>
/// <param name="Celsius">The temperature at <paramref name="FromNs"/>.</param>
/// <param name="FinalCelsius">Where it is heading: ambient + theta_ja x power.</param>
internal readonly record struct Junction(
    long FromNs, double Celsius, [property: JsonPropertyName("HeadingCelsius")] double FinalCelsius)
{
    public double CelsiusAt(long atNs, double tauSeconds)
    {
        if (atNs == FromNs)
        {
            return Celsius;
        }

        var remainingShare = Math.Exp(-VirtualTime.ToSeconds(atNs - FromNs) / tauSeconds);
        return FinalCelsius + ((Celsius - FinalCelsius) * remainingShare);
    }

    /// <summary>When it reaches a temperature: t = -tau x ln((T - final) / (start - final)). Never, if not on its way.</summary>
    public long WhenReaches(double celsius, double tauSeconds)
    {
        var remainingShare = (celsius - FinalCelsius) / (Celsius - FinalCelsius);
        if (remainingShare is > 0 and <= 1)
        {
            return VirtualTime.After(FromNs, VirtualTime.FromSeconds(-tauSeconds * Math.Log(remainingShare)));
        }

        return VirtualTime.Never;
    }
}
