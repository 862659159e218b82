namespace Twin.Actors.Mirrors.Trends;

/// <summary>A voltage's fitted level at the last period and its rate, each with how far it may be wrong.</summary>
/// <param name="IsCertain">Noise, a step and the weather cannot explain the rate.</param>
internal sealed record Creep(double Volts, double VoltsError, double FittedPerDay, double FittedError, bool IsCertain)
{
    public static Creep None { get; } = new(0, 0, 0, 0, IsCertain: false);

    /// <summary>The rate if it is certain; else zero.</summary>
    public double PerDay => IsCertain ? FittedPerDay : 0;

    public double PerDayError => IsCertain ? FittedError : 0;
}
