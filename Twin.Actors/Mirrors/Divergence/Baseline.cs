namespace Twin.Actors.Mirrors.Divergence;

/// <summary>What is known of one signal of one unit.</summary>
/// <param name="Count">How many healthy samples <paramref name="Offset"/> is the mean of.</param>
/// <param name="Offset">Measured less typical: volts, or for a current a share of the typical one.</param>
/// <param name="Heard">How many samples <paramref name="Variance"/> has taken in, up to its memory.</param>
/// <param name="Variance">Of its noise, from the steps between samples, which a lasting fault does not swell.</param>
/// <param name="Last">The last sample's residual, from which the next step is taken.</param>
internal readonly record struct SignalBaseline(int Count, double Offset, int Heard, double Variance, double Last);

/// <summary>How one unit differs from the typical one while it is healthy, and how noisy its measurements are.</summary>
internal sealed record Baseline(ImmutableArray<SignalBaseline> Traits)
{
    /// <summary>Noise passes this many standard deviations in 6 of 100,000 samples.</summary>
    public const double Sigmas = 4;

    /// <summary>After this many samples the offsets are fixed, so that a slow drift is not learned as healthy.</summary>
    public const int FullCount = 64;

    private const int UsableCount = 3;
    private const int NoiseMemory = 16;

    /// <summary>Past this multiple of the assumed noise, a restless signal is a fault and not noise.</summary>
    private const double MostNoise = 5;

    public static Baseline Blank(int signals) => new([.. new SignalBaseline[signals]]);

    /// <summary>Null until enough healthy samples agree.</summary>
    public double? Offset(MeasuredSignal signal) => Traits[signal.Index] is { Count: >= UsableCount } trait ? trait.Offset : null;

    /// <summary>How far <see cref="Offset"/> may itself be out, in the signal's unit.</summary>
    public double Doubt(MeasuredSignal signal, double level) =>
        3 * Sigma(signal, level) / Math.Sqrt(Math.Max(1, Traits[signal.Index].Count));

    public double Sigma(MeasuredSignal signal, double level) =>
        AssumedSigma(signal, level) is var assumed and > 0
            ? Math.Clamp(Math.Sqrt(Traits[signal.Index].Variance), assumed, MostNoise * assumed)
            : 0;

    /// <summary>The trait after one more sample of a unit whose twin regulates.</summary>
    /// <param name="sound">The whole sample is as it should be.</param>
    public SignalBaseline Learned(MeasuredSignal signal, double measured, double typical, bool sound)
    {
        var (trait, residual, sigma) = (Traits[signal.Index], measured - typical, Sigma(signal, typical));

        // At first any sample counts towards the noise, or a noisy sensor would never be found to be one.
        if (sound || trait.Heard < NoiseMemory)
        {
            var step = trait.Heard == 0 ? 0 : Math.Min(Math.Pow(residual - trait.Last, 2) / 2, 9 * sigma * sigma);
            var heard = Math.Min(trait.Heard + 1, NoiseMemory);
            trait = trait with { Heard = heard, Variance = trait.Variance + ((step - trait.Variance) / heard), Last = residual };
        }

        if (!sound || trait.Count >= FullCount)
        {
            return trait;
        }

        // One wild first sample must not become the standard for all the others.
        var scale = signal.Kind == SignalKind.Current ? typical : 1;
        var wild = trait.Count < UsableCount && Math.Abs(residual - (trait.Offset * scale)) > 2 * Sigmas * sigma;
        var count = wild ? 1 : trait.Count + 1;
        return trait with { Count = count, Offset = trait.Offset + (((residual / scale) - trait.Offset) / count) };
    }

    /// <summary>Assumed: 1 % of the reading, and one step of a modest converter.</summary>
    private static double AssumedSigma(MeasuredSignal signal, double level) => signal.Kind switch
    {
        SignalKind.Fail => 0,
        SignalKind.Current => (Tolerances.OnePercent * Math.Abs(level)) + 50e-6,
        _ => (Tolerances.OnePercent * Math.Abs(level)) + 0.01,
    };
}
