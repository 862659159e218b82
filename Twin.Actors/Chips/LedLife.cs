namespace Twin.Actors.Chips;

/// <summary>How an LED fades at one temperature, by IES TM-21: light = b x exp(-alpha x hours).</summary>
internal readonly record struct LifeRow(double Celsius, double AlphaPerHour, double B)
{
    /// <summary>The share of its light at which an LED counts as worn out.</summary>
    public const double EndShare = 0.7;

    /// <summary>L70 = ln(b / 0.7) / alpha.</summary>
    public double L70Hours => Math.Log(B / EndShare) / AlphaPerHour;

    public static LifeRow FromL70(double celsius, double hours) => new(celsius, Math.Log(1 / EndShare) / hours, B: 1);
}

/// <summary>The rows of an LED's TM-21 report, and what follows from them at any temperature.</summary>
/// <param name="Rows">At least one, coolest first.</param>
internal sealed record LedLife(ImmutableArray<LifeRow> Rows)
{
    /// <summary>At this rate an LED is worn out within the hour. It keeps a far extrapolation finite.</summary>
    public const double MaxAlphaPerHour = 1;

    private const double KelvinAtZeroCelsius = 273.15;

    /// <summary>Over the highest tested temperature, TM-21 gives no answer.</summary>
    public bool IsExtrapolated(double celsius) => celsius > Rows[^1].Celsius;

    /// <summary>Under the lowest row, the lowest holds. Between two, alpha follows Arrhenius and b is linear.</summary>
    public LifeRow RowAt(double celsius)
    {
        if (celsius <= Rows[0].Celsius || Rows.Length == 1)
        {
            return Rows[0] with { Celsius = celsius };
        }

        if (IsExtrapolated(celsius))
        {
            // Assumed: alpha goes on along the last two rows' line, but never falls, and b stays.
            var alpha = Math.Clamp(ArrheniusAlpha(Rows[^2], Rows[^1], celsius), Rows[^1].AlphaPerHour, MaxAlphaPerHour);
            return new LifeRow(celsius, alpha, Rows[^1].B);
        }

        var cooler = Rows.Last(row => row.Celsius < celsius);
        var hotter = Rows.First(row => row.Celsius >= celsius);
        var share = (celsius - cooler.Celsius) / (hotter.Celsius - cooler.Celsius);
        return new LifeRow(celsius, ArrheniusAlpha(cooler, hotter, celsius), double.Lerp(cooler.B, hotter.B, share));
    }

    /// <summary>alpha = A x exp(-Ea / kT), so ln(alpha) is a straight line over 1 / T.</summary>
    private static double ArrheniusAlpha(LifeRow cooler, LifeRow hotter, double celsius)
    {
        var share = (PerKelvin(celsius) - PerKelvin(cooler.Celsius)) / (PerKelvin(hotter.Celsius) - PerKelvin(cooler.Celsius));
        return cooler.AlphaPerHour * Math.Pow(hotter.AlphaPerHour / cooler.AlphaPerHour, share);
    }

    private static double PerKelvin(double celsius) => 1 / (celsius + KelvinAtZeroCelsius);
}
