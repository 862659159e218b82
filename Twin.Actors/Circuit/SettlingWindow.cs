using System.Runtime.CompilerServices;
using System.Text.Json.Serialization;

namespace Twin.Actors.Circuit;

/// <summary>
/// Sums of the rail's values over some whole PWM periods. When three windows in a row have the same means, the rail is still,
/// or repeats with PWM, or is in a lasting hiccup, and stepping it further would tell nothing new.
/// </summary>
internal record struct SettlingWindow
{
    // Every constant here is assumed. These set a window's length: it grows with the time since the last change.
    private const int LeastCycles = 512;
    private const int ActiveAgeDivisor = 16;
    private const int InactiveAgeDivisor = 4;
    private const long LeastInactiveNs = 50 * VirtualTime.Millisecond;

    // These say what counts as no change of VOUT.
    private const double StillVolts = 0.3e-3;
    private const double ShareOfRipple = 0.03;
    private const double ShareOfDrawnCharge = 0.02;
    private const double VoutRoundingVolts = 1e-7;

    // These say what counts as no error on the lowest pin. The allowance grows by 0.5 mV in each 100 ms since the last change.
    private const double PinErrorVolts = 0.5e-3;
    private const double PinErrorGrowthPerNs = 1e-8;
    private const double MostPinErrorVolts = 20e-3;
    private const double CompRoundingVolts = 1e-9;

    // These say what counts as a regular hiccup. A slower one's events are not folded, so each must be stepped to.
    private const int CrossingsToJudge = 128;
    private const double FoldedCrossingsPerSecond = 20;

    private const int AgreementsToSettle = 2;
    private const int NoEarlierWindow = -1;

    /// <summary>When the rail's conditions last changed.</summary>
    public long DisturbedNs;
    public long FromNs;
    public long EndNs;

    /// <summary>The integral of VOUT.</summary>
    public double VoltSeconds;

    /// <summary>The integral of VOUT while PWM is high.</summary>
    [JsonPropertyName("LitVoltSeconds")]
    public double PwmHighVoltSeconds;

    [JsonPropertyName("LitSeconds")]
    public double PwmHighSeconds;

    /// <summary>The integral of c_comp's voltage.</summary>
    public double CompVoltSeconds;
    public double DrawnCoulombs;
    public double LowestVolts;
    public double HighestVolts;
    public long Pulses;
    public int Crossings;

    /// <summary>COMP was held down by a rising SS.</summary>
    public bool SsLimited;

    /// <summary>The peak limit has cut a pulse.</summary>
    public bool PeakLimited;

    /// <summary>The loop has come to regulate, which gives the peak limit its pulses back.</summary>
    public bool PeakLimitRenewed;

    /// <summary>SS was held at 0 V at some time.</summary>
    public bool SsDischarged;

    /// <summary>The mean VOUT of the window before.</summary>
    public double EarlierVolts;

    /// <summary>The mean voltage on c_comp in the window before.</summary>
    public double EarlierCompVolts;

    /// <summary>The window before had crossings.</summary>
    public bool EarlierCrossed;

    /// <summary>How many windows in a row have agreed with the one before them.</summary>
    [JsonPropertyName("Agreed")]
    public int Agreements;

    /// <summary>The three windows before this one agree.</summary>
    public readonly bool HasSettled => Agreements >= AgreementsToSettle;

    /// <summary>Opens the first window after a change.</summary>
    public static SettlingWindow OpenFirst(long disturbedNs, in Rail rail, Converter converter)
    {
        var first = new SettlingWindow { DisturbedNs = disturbedNs, Agreements = NoEarlierWindow };
        return first.Open(rail, converter, leastNs: 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddStep(
        double endVolts, double meanVolts, double compCapVolts, double seconds, double highSeconds, double drawnCoulombs)
    {
        VoltSeconds += meanVolts * seconds;
        PwmHighVoltSeconds += meanVolts * highSeconds;
        PwmHighSeconds += highSeconds;
        CompVoltSeconds += compCapVolts * seconds;
        DrawnCoulombs += drawnCoulombs;
        LowestVolts = endVolts < LowestVolts ? endVolts : LowestVolts;
        HighestVolts = endVolts > HighestVolts ? endVolts : HighestVolts;
    }

    /// <summary>The mean of VOUT while PWM was high, or its plain mean if PWM never was.</summary>
    public readonly double MeanVoltsAtPwmHigh(long toNs) =>
        PwmHighSeconds > 0 ? PwmHighVoltSeconds / PwmHighSeconds : MeanVolts(toNs);

    public readonly double SecondsUntil(long toNs) => (toNs - FromNs) * 1e-9;

    /// <summary>Compares this window, which has ended, with the one before it, and opens the next.</summary>
    public readonly SettlingWindow OpenNext(in Rail rail, Converter converter)
    {
        var agrees = Agreements != NoEarlierWindow && AgreesWithEarlier(rail.AtNs, converter);
        var next = new SettlingWindow
        {
            DisturbedNs = DisturbedNs,
            EarlierVolts = MeanVolts(rail.AtNs),
            EarlierCompVolts = MeanCompVolts(rail.AtNs),
            EarlierCrossed = Crossings > 0,
            Agreements = agrees ? Agreements + 1 : 0,
        };
        return next.Open(rail, converter, LeastNsOfNext(rail.AtNs));
    }

    private readonly double MeanVolts(long toNs) => VoltSeconds / SecondsUntil(toNs);

    private readonly double MeanCompVolts(long toNs) => CompVoltSeconds / SecondsUntil(toNs);

    /// <summary>In a hiccup the windows double until one holds enough crossings to tell their rate.</summary>
    private readonly long LeastNsOfNext(long toNs)
    {
        if (Crossings == 0 || !EarlierCrossed)
        {
            return 0;
        }

        var lengthNs = toNs - FromNs;
        var isTooShort = Crossings < CrossingsToJudge && lengthNs < VirtualTime.Second;
        return isTooShort ? 2 * lengthNs : lengthNs;
    }

    private readonly bool AgreesWithEarlier(long toNs, Converter converter)
    {
        // A rail that waits for SS to rise, or the peak limit to lapse, only looks still, unless discharging SS repeats too.
        var isPeakLimitLapsing = PeakLimited && !PeakLimitRenewed;
        if ((SsLimited || isPeakLimitLapsing) && !SsDischarged)
        {
            return false;
        }

        return IsVoutStill(toNs, converter) && IsCompBalanced(toNs, converter) && AreCrossingsRegular(toNs);
    }

    /// <summary>The mean has moved little against the ripple, and against what the load alone would do: Q / c_out.</summary>
    private readonly bool IsVoutStill(long toNs, Converter converter)
    {
        var driftVolts = Math.Abs(MeanVolts(toNs) - EarlierVolts);
        var rippleVolts = HighestVolts - LowestVolts;
        return driftVolts <= StillVolts + (ShareOfRipple * rippleVolts)
            && driftVolts <= VoutRoundingVolts + (ShareOfDrawnCharge * DrawnCoulombs / converter.Stage.OutFarads);
    }

    /// <summary>c_comp's drift shows the mean error on the lowest pin: dV = error x gm x t_high / c_comp.</summary>
    private readonly bool IsCompBalanced(long toNs, Converter converter)
    {
        var growth = 1 + ((toNs - DisturbedNs) * PinErrorGrowthPerNs);
        var allowedErrorVolts = Math.Min(MostPinErrorVolts, PinErrorVolts * growth);
        var allowedDriftVolts =
            allowedErrorVolts * converter.Amplifier.GmSiemens * PwmHighSeconds / converter.Amplifier.CapFarads;
        return Math.Abs(MeanCompVolts(toNs) - EarlierCompVolts) <= CompRoundingVolts + allowedDriftVolts;
    }

    /// <summary>Neither window has crossings, or both have and this one has enough of them.</summary>
    private readonly bool AreCrossingsRegular(long toNs)
    {
        if (Crossings == 0)
        {
            return !EarlierCrossed;
        }

        var seconds = SecondsUntil(toNs);
        var isFastEnough = Crossings / seconds >= FoldedCrossingsPerSecond;
        var isLongEnough = Crossings >= CrossingsToJudge || seconds >= 1;
        return EarlierCrossed && isFastEnough && isLongEnough;
    }

    private readonly SettlingWindow Open(in Rail rail, Converter converter, long leastNs)
    {
        var ageNs = rail.AtNs - DisturbedNs;
        var lengthNs = converter.IsActive
            ? Math.Max(Math.Max(leastNs, ageNs / ActiveAgeDivisor), LeastCycles * converter.PeriodNs)
            : Math.Max(ageNs / InactiveAgeDivisor, LeastInactiveNs);
        var endNs = VirtualTime.After(rail.AtNs, lengthNs);
        if (converter.ExpectedPwm.IsDimmed && endNs != VirtualTime.Never)
        {
            // End on a rising edge. A window starts up to a cycle after its own edge, which must not add a whole period.
            endNs = converter.ExpectedPwm.NextRiseNs(endNs - (2 * converter.PeriodNs));
        }

        return this with { FromNs = rail.AtNs, EndNs = endNs, LowestVolts = rail.Volts, HighestVolts = rail.Volts };
    }
}
