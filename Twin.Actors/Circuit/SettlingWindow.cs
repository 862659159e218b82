using System.Runtime.CompilerServices;

namespace Twin.Actors.Circuit;

/// <summary>
/// Sums over a stretch of whole PWM periods. When three in a row have the same means, the rail is still, or repeats
/// with PWM, or hunts inside a band for good, and stepping it further would tell nothing new.
/// </summary>
internal record struct SettlingWindow
{
    // Assumed, all: what counts as no change. A rail that takes long to settle is allowed a larger error on its pin.
    private const int LeastCycles = 512;
    private const double StillVolts = 0.3e-3;
    private const double ShareOfRipple = 0.03;
    private const double ShareOfDrawnCharge = 0.02;
    private const double PinErrorVolts = 0.5e-3;
    private const double MostPinErrorVolts = 20e-3;
    private const int CrossingsToJudge = 128;
    private const double FoldedCrossingsPerSecond = 20;

    /// <summary>When something last changed round the rail.</summary>
    public long DisturbedNs;
    public long FromNs;
    public long EndNs;
    public double VoltSeconds;
    public double LitVoltSeconds;
    public double LitSeconds;
    public double CompVoltSeconds;
    public double DrawnCoulombs;
    public double LowestVolts;
    public double HighestVolts;
    public long Pulses;
    public int Crossings;

    /// <summary>COMP was held down by a rising SS.</summary>
    public bool SsLimited;
    public bool SsDischarged;

    public double EarlierVolts;
    public double EarlierCompVolts;
    public bool EarlierCrossed;

    /// <summary>How many windows in a row agreed with the one before; -1 in the first.</summary>
    public int Agreed;

    public static SettlingWindow After(long disturbedNs, in Rail rail, Converter converter) =>
        new SettlingWindow { DisturbedNs = disturbedNs, Agreed = -1 }.Opened(rail, converter, 0);

    /// <summary>Takes in a step that left VOUT at <paramref name="volts"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double volts, double meanVolts, double compCapVolts, double seconds, double highSeconds, double drawnCoulombs)
    {
        VoltSeconds += meanVolts * seconds;
        LitVoltSeconds += meanVolts * highSeconds;
        LitSeconds += highSeconds;
        CompVoltSeconds += compCapVolts * seconds;
        DrawnCoulombs += drawnCoulombs;
        LowestVolts = volts < LowestVolts ? volts : LowestVolts;
        HighestVolts = volts > HighestVolts ? volts : HighestVolts;
    }

    public readonly double MeanVolts(long toNs) => VoltSeconds / Seconds(toNs);

    public readonly double LitMeanVolts(long toNs) => LitSeconds > 0 ? LitVoltSeconds / LitSeconds : MeanVolts(toNs);

    public readonly double Seconds(long toNs) => (toNs - FromNs) * 1e-9;

    /// <summary>Judges this window, which has ended, and opens the next.</summary>
    public readonly SettlingWindow Next(in Rail rail, Converter converter)
    {
        var lengthNs = rail.AtNs - FromNs;
        var next = new SettlingWindow
        {
            DisturbedNs = DisturbedNs,
            EarlierVolts = MeanVolts(rail.AtNs),
            EarlierCompVolts = CompVoltSeconds / Seconds(rail.AtNs),
            EarlierCrossed = Crossings > 0,
        };
        next.Agreed = Agreed >= 0 && AgreesWithEarlier(next, rail.AtNs, converter) ? Agreed + 1 : 0;

        // A rail that keeps crossing a threshold is judged over enough crossings to tell their rate.
        var tooFew = Crossings < CrossingsToJudge && lengthNs < VirtualTime.Second;
        return next.Opened(rail, converter, leastNs: Crossings == 0 || !EarlierCrossed ? 0 : tooFew ? 2 * lengthNs : lengthNs);
    }

    private readonly bool AgreesWithEarlier(in SettlingWindow next, long toNs, Converter converter)
    {
        var ripple = HighestVolts - LowestVolts;
        var drift = Math.Abs(next.EarlierVolts - EarlierVolts);
        var still = drift <= StillVolts + (ShareOfRipple * ripple)
            && drift <= 1e-7 + (ShareOfDrawnCharge * DrawnCoulombs / converter.Stage.OutFarads);

        // What c_comp gained is the mean error on the lowest pin, integrated.
        var errorVolts = Math.Min(MostPinErrorVolts, PinErrorVolts * (1 + ((toNs - DisturbedNs) * 1e-8)));
        var balanced = Math.Abs(next.EarlierCompVolts - EarlierCompVolts)
            <= 1e-9 + (errorVolts * converter.Amplifier.Siemens * LitSeconds / converter.Amplifier.Farads);

        // Crossings so slow that their events are not folded must each be stepped to.
        var rate = Crossings / Seconds(toNs);
        var regular = Crossings == 0
            ? !EarlierCrossed
            : EarlierCrossed && rate >= FoldedCrossingsPerSecond && (Crossings >= CrossingsToJudge || Seconds(toNs) >= 1);
        return still && balanced && regular && (!SsLimited || SsDischarged);
    }

    private readonly SettlingWindow Opened(in Rail rail, Converter converter, long leastNs)
    {
        var (ageNs, pwm) = (rail.AtNs - DisturbedNs, converter.Pwm);
        var lengthNs = converter.Active
            ? Math.Max(Math.Max(leastNs, ageNs / 16), LeastCycles * converter.PeriodNs)
            : Math.Max(ageNs / 4, 50 * VirtualTime.Millisecond);
        var endNs = VirtualTime.After(rail.AtNs, lengthNs);
        return this with
        {
            FromNs = rail.AtNs,
            EndNs = pwm.Dimmed && endNs != VirtualTime.Never ? pwm.NextRise(endNs - (2 * converter.PeriodNs)) : endNs,
            LowestVolts = rail.Volts,
            HighestVolts = rail.Volts,
        };
    }
}
