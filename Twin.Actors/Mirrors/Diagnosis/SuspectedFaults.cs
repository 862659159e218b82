using Twin.Actors.Chips;
using Twin.Actors.Mirrors.Divergence;
using Twin.Actors.Studies.Fmea;

namespace Twin.Actors.Mirrors.Diagnosis;

/// <summary>Lists the single faults to try against one unit's evidence, the commoner ones first.</summary>
/// <param name="healthy">The typical unit with no fault.</param>
internal sealed class SuspectedFaults(Evidence evidence, UnitState healthy)
{
    /// <summary>Past this many shorted LEDs, only a short of the whole string is tried.</summary>
    private const int MaxShortedLeds = 16;

    // Assumed: a smaller drift of a string's voltage, or of a current, is lost in noise.
    private const double MinDriftVolts = 0.15;
    private const double MinDriftShare = 0.03;

    // Assumed: a current outside these multiples of the typical one is an open or a short, and not a drift.
    private const double MinCurrentRatio = 0.05;
    private const double MaxCurrentRatio = 100;

    /// <summary>A drift leaves a string some voltage: it takes away at most this share.</summary>
    private const double MaxVfLossShare = 0.9;

    /// <summary>Assumed: a cracked joint. No signal shows how much higher r_cs is, only that OCP trips.</summary>
    private const double SenseResistorDriftFactor = 4;

    private readonly BoardModel model = evidence.Tolerances.Model;
    private readonly EpisodeStage lastStage = evidence.Episode.LastStage;

    /// <summary>The channels that are both fitted and enabled.</summary>
    private IEnumerable<int> Channels => Enumerable.Range(1, Math.Min(model.Board.Leds.Strings, model.EnabledChannels));

    /// <summary>The faults that have no size to estimate: those of the FMEA, and each number of shorted LEDs.</summary>
    public IEnumerable<Fault> ListOpensAndShorts()
    {
        var ledShorts =
            from leds in Enumerable.Range(1, Math.Min(model.Board.Leds.Series, MaxShortedLeds))
            from channel in Channels
            select new Fault(FaultKind.LedShort) { Channel = channel, Leds = leds };
        return SingleFaults.ListModelled(model).Union(ledShorts).OrderBy(fault => (fault.Kind, fault.Leds));
    }

    /// <summary>The drifts that the measurements suggest, each sized to match them.</summary>
    public IEnumerable<Fault> ListDrifts() =>
    [
        .. ListStringDrifts(),
        .. ListSettingResistorDrifts(),
        .. ListOvpDividerDrifts(),
        CreatePartDrift(Part.RCs, model.GetPartValue(Part.RCs) * SenseResistorDriftFactor),
    ];

    /// <summary>
    /// Corrects a string's drift by what its trial left unexplained. That is needed when the drift latches the channel, because
    /// the pin then no longer moves volt for volt with it. Any other drift comes back as it is.
    /// </summary>
    public Fault RefineDrift(Fault drift, UnitState trialEnd)
    {
        if (drift is not { Kind: FaultKind.VfDrift, Channel: { } channel, Volts: { } volts })
        {
            return drift;
        }

        var hasLatched = trialEnd.Channels[channel - 1].Status == ChannelStatus.Latched;
        if (hasLatched && EstimateExtraStringVolts(channel, trialEnd) is { } correction)
        {
            return CreateVfDrift(channel, volts + correction);
        }

        return drift;
    }

    private static Fault CreatePartDrift(Part part, double? value, int? channel = null) =>
        new(FaultKind.PartDrift) { Part = part, Value = Engineering.RoundToSignificantDigits(value ?? 0, 3), Channel = channel };

    private Fault CreateVfDrift(int channel, double volts)
    {
        var lowestVolts = -MaxVfLossShare * model.Board.Leds.Series * model.Board.Leds.Vf;
        return new Fault(FaultKind.VfDrift) { Channel = channel, Volts = Math.Round(Math.Max(volts, lowestVolts), 1) };
    }

    private IEnumerable<Fault> ListStringDrifts()
    {
        foreach (var channel in Channels)
        {
            if (EstimateExtraStringVolts(channel, healthy) is { } volts && Math.Abs(volts) >= MinDriftVolts)
            {
                yield return CreateVfDrift(channel, volts);
            }
        }
    }

    /// <summary>The LED current is inversely proportional to its resistor: r_cl on each channel, or one for them all.</summary>
    private IEnumerable<Fault> ListSettingResistorDrifts()
    {
        var resistor = model.Chip.Drivers.SetBy;
        IEnumerable<int?> resistorChannels = resistor == Part.RCl ? Channels.Cast<int?>() : [null];
        foreach (var resistorChannel in resistorChannels)
        {
            IEnumerable<int> affected = resistorChannel is { } channel ? [channel] : Channels;
            var ratio = affected.Average(GetCurrentRatio) ?? EstimateRatioFromTotal(affected.Count());
            var isPlausible = ratio is > MinCurrentRatio and < MaxCurrentRatio;
            var isNoticeable = ratio is < 1 - MinDriftShare or > 1 + MinDriftShare;
            if (isPlausible && isNoticeable)
            {
                yield return CreatePartDrift(
                    resistor, model.GetPartValue(resistor, resistorChannel ?? 1) / ratio, resistorChannel);
            }
        }
    }

    /// <summary>A drifted divider trips OVP under the strings' voltage, and then VOUT = OVP level x (1 + top / bottom).</summary>
    private IEnumerable<Fault> ListOvpDividerDrifts()
    {
        var ovpLevel = model.Chip.FindThreshold(Protection.Ovp, SensedPin.OvpPin)?.TripLevel(Variation.Typical);
        var vout = lastStage.GetMean(MeasuredSignal.Vout);
        var isTooLowForStrings = vout < healthy.Vout - evidence.Tolerances.StringVolts;
        var isWellAboveOvpPin = vout > 2 * ovpLevel;
        if (isTooLowForStrings && isWellAboveOvpPin)
        {
            var topOverBottom = (vout / ovpLevel) - 1;
            yield return CreatePartDrift(Part.ROvpTop, model.GetPartValue(Part.ROvpBottom) * topOverBottom);
            yield return CreatePartDrift(Part.ROvpBottom, model.GetPartValue(Part.ROvpTop) / topOverBottom);
        }
    }

    /// <summary>A channel's measured current over what this unit carries when it is healthy.</summary>
    private double? GetCurrentRatio(int channel)
    {
        var signal = MeasuredSignal.Current(channel);
        return lastStage.GetMean(signal) / signal.ReadFrom(healthy) / (1 + (evidence.Baseline.GetOffset(signal) ?? 0));
    }

    /// <summary>The same for strings with no shunt of their own, if a total's change is all in so many of them.</summary>
    private double? EstimateRatioFromTotal(int affectedCount)
    {
        var totalRatio = new TotalCurrents(evidence.Tolerances, evidence.Baseline, evidence.Uncertainty).EstimateLedRatio(
            lastStage.GetMean(MeasuredSignal.LedCurrent), lastStage.GetMean(MeasuredSignal.SupplyCurrent), healthy);
        return 1 + ((totalRatio - 1) * Channels.Count() / affectedCount);
    }

    /// <summary>How much more a string drops than in a simulated state: the rise of VOUT, less the rise of its pin.</summary>
    private double? EstimateExtraStringVolts(int channel, UnitState simulated)
    {
        // The pins of the other lit strings rise with VOUT, and show it more finely than a reading of VOUT does.
        var otherPinRises = Channels
            .Where(other => other != channel && !IsMeasuredDark(other))
            .Select(other => GetResidualVolts(MeasuredSignal.Vpin(other), simulated))
            .OfType<double>()
            .Order()
            .ToList();
        var median = otherPinRises.Count / 2;
        var voutRise = otherPinRises.Count > 0 ? otherPinRises[median] : GetResidualVolts(MeasuredSignal.Vout, simulated);
        var pinRise = GetResidualVolts(MeasuredSignal.Vpin(channel), simulated) ?? 0;
        return voutRise - pinRise;
    }

    private bool IsMeasuredDark(int channel) =>
        lastStage.GetMean(MeasuredSignal.Current(channel)) < evidence.Tolerances.DarkAmperes(healthy.Inputs, channel);

    /// <summary>A measured voltage, less the simulated one and less this unit's usual offset.</summary>
    private double? GetResidualVolts(MeasuredSignal signal, UnitState simulated) =>
        lastStage.GetMean(signal) - signal.ReadFrom(simulated) - (evidence.Baseline.GetOffset(signal) ?? 0);
}
