namespace Twin.Host.Formats.Waveforms;

/// <summary>Rounds to the 1-2-5 series, as an oscilloscope's scales do.</summary>
internal static class RoundNumber
{
    /// <summary>Keeps a rounding error from lifting 2 to 5.</summary>
    private const double Slack = 1e-9;

    /// <summary>The first of 1, 2, 5, 10, 20 and so on, in any decade, that is at least the given positive value.</summary>
    public static double AtLeast(double value)
    {
        var decade = Math.Pow(10, Math.Floor(Math.Log10(value)));
        var factor = (value / decade) switch
        {
            <= 1 + Slack => 1,
            <= 2 + Slack => 2,
            <= 5 + Slack => 5,
            _ => 10,
        };
        return decade * factor;
    }
}
