using Twin.Actors.Chips;
using Twin.Actors.Mirrors.Diagnosis;
using Twin.Actors.Mirrors.Divergence;

namespace Twin.Actors.Mirrors;

/// <summary>
/// Follows one real unit beside its twin, sample by sample in order of time. It drives the twin with the unit's inputs, decides
/// which signals can be compared, and gathers the samples that disagree as the evidence for a diagnosis.
/// </summary>
/// <remarks>For each sample, call <see cref="ApplyInputs"/>, run the twin, and call <see cref="Compare"/>.</remarks>
internal sealed class DivergenceMonitor
{
    /// <summary>Once this chip asserts FAIL1, the pin stays asserted until a reset.</summary>
    private readonly bool chipHoldsFail1;

    private readonly PwmAveraging averaging = new();

    private InputUncertainty uncertainty;

    /// <summary>The unit has reported the current of all its strings, or of its supply.</summary>
    private bool measuresTotals;

    private bool ignoreFail1;

    /// <summary>The time of the last sample before a restart; null once a new sample has come.</summary>
    private DateTime? restoredSampleTime;

    /// <summary>At the last sample the twin had flagged a fault, and the unit disagreed with it.</summary>
    private bool twinMayBeWronglyFlagged;

    // What is known of the unit since it was last switched on.
    private DateTime? lastHealthyAt;
    private bool wasSeenLit;
    private bool canExtendEpisode;

    /// <param name="inputs">What is taken for the inputs that the unit does not report.</param>
    public DivergenceMonitor(BoardModel model, Inputs inputs, MirrorCheckpoint? checkpoint = null)
    {
        Tolerances = Tolerances.ForBoard(model);
        Inputs = checkpoint?.LastValues is { } last ? inputs.With(last) : inputs;
        uncertainty = new InputUncertainty(IsAmbientUnknown: checkpoint?.LastValues?.Ambient is null, DimmingShare: 0)
        {
            IsVccUnknown = checkpoint?.LastValues?.Vcc is null,
        };
        measuresTotals = checkpoint?.LastValues is { LedCurrent: not null } or { SupplyCurrent: not null };
        chipHoldsFail1 = model.Chip.FailPins.GetValueOrDefault(FailPin.Fail1, FailLogic.Follows) == FailLogic.Held;
        restoredSampleTime = checkpoint?.LastValues?.Time;
        Twin = new TwinDriver(model);
        Supply = new SupplyMargin(Tolerances);
        Light = new LightMonitor(Tolerances);
        Comparison = new TwinComparison(Tolerances, checkpoint?.Baseline, checkpoint?.Diverged ?? []);
    }

    public Tolerances Tolerances { get; }

    /// <summary>The last reported value of each input, or else the value that it is taken to have.</summary>
    public Inputs Inputs { get; private set; }

    public TwinDriver Twin { get; }

    /// <summary>The twin's state, with its total currents if the unit measures one. Null until the twin has run.</summary>
    public UnitState? Expected => measuresTotals && Twin.State is { } twin ? Totals.Fill(twin) : Twin.State;

    public TotalCurrents Totals => new(Tolerances, Comparison.Baseline, uncertainty);

    /// <summary>Whether the unit says that its LED currents are means over the PWM period.</summary>
    public bool HasAveragedCurrents => averaging.IsInUse;

    public SupplyMargin Supply { get; }

    public LightMonitor Light { get; }

    public TwinComparison Comparison { get; }

    /// <summary>Which signals of the last sample could be compared.</summary>
    public ComparisonScope Scope { get; private set; }

    /// <summary>How many samples have held at least one measurement that could be compared.</summary>
    public int ComparedSamples { get; private set; }

    /// <summary>The evidence of the latest episode; null once the unit is seen to be healthy again.</summary>
    public Evidence? Evidence { get; private set; }

    /// <summary>
    /// After a restart, the step that brings the twin to the stored inputs, so that <see cref="Expected"/> is known before the
    /// next sample. Null if nothing needs to run.
    /// </summary>
    public TwinStep? PlanRestore() => restoredSampleTime is { } time ? Twin.PlanStep(Inputs, time) : null;

    /// <summary>
    /// Takes a sample's inputs. If a step comes back, the caller must run it and give the result to <see cref="Twin"/> before
    /// it calls <see cref="Compare"/>.
    /// </summary>
    public TwinStep? ApplyInputs(TelemetrySample sample)
    {
        // The stored inputs may be old, so the twin must not meet the new ones as a sudden change.
        if (restoredSampleTime is not null && Twin.State is not null)
        {
            Twin.Reset();
        }

        restoredSampleTime = null;
        Inputs = Inputs.With(sample);
        Supply.Update(Inputs);

        // The twin follows a reported VDAC or VREF only to within the deadband.
        var reportsDimming = sample.Vdac is not null || sample.Vref is not null;
        uncertainty = new InputUncertainty(
            IsAmbientUnknown: uncertainty.IsAmbientUnknown && sample.Ambient is null,
            DimmingShare: reportsDimming ? Deadband.DefaultShare : uncertainty.DimmingShare)
        {
            IsVccUnknown = uncertainty.IsVccUnknown && sample.Vcc is null,
            Reported = Inputs,
        };
        uncertainty = averaging.Update(sample, Inputs.Pwm, uncertainty);
        measuresTotals |= sample is { LedCurrent: not null } or { SupplyCurrent: not null };

        // Sampling stretches a brief dip of the supply into a long one, which can latch the twin and not the unit.
        if (twinMayBeWronglyFlagged && Twin.State is { } twin && HasFlaggedFault(twin))
        {
            Twin.ResetIfInputsChanged();
        }

        return Twin.PlanStep(Inputs, sample.Time);
    }

    /// <summary>Compares a sample with the twin.</summary>
    /// <param name="sample">With its LED currents as while PWM is high.</param>
    public SampleComparison Compare(TelemetrySample sample)
    {
        if (Expected is not { } twin)
        {
            Scope = ComparisonScope.Nothing;
            return new SampleComparison(Readings: [], Bands: [], Events: []);
        }

        Scope = ChooseScope(twin);
        ignoreFail1 = ShouldIgnoreFail1(sample);
        var result = Comparison.Compare(sample, twin, Scope, uncertainty, ignoreFail1);
        twinMayBeWronglyFlagged = Comparison.IsAnyOutside && HasFlaggedFault(twin);

        var hasReadings = Array.Exists(result.Readings, reading => reading is not null);
        if (hasReadings)
        {
            ComparedSamples++;
        }

        Light.Update(sample, Inputs, uncertainty);
        if (!Inputs.En || Supply.MayBeLockedOut)
        {
            // The chip is reset, so what comes next belongs to a new start.
            canExtendEpisode = false;
            lastHealthyAt = null;
            wasSeenLit = false;
        }
        else if (hasReadings && Inputs.Pwm.Duty > 0)
        {
            UpdateEvidence(sample.Time, result.Readings);
        }

        return result;
    }

    private static bool HasFlaggedFault(UnitState twin)
    {
        if (twin.Fail1 == true || twin.Fail2 == true)
        {
            return true;
        }

        return twin.Protections.Any(protection => protection.Status == ProtectionStatus.Latched);
    }

    /// <summary>OVP, OCP and TSD stop the converter and let it start again, so a sample may catch it at any point.</summary>
    private static bool IsCycling(ProtectionState state) =>
        state.Status != ProtectionStatus.Latched && state.Protection is Protection.Ovp or Protection.Ocp or Protection.Tsd;

    /// <summary>Which signals can fairly be compared with the twin just now.</summary>
    private ComparisonScope ChooseScope(UnitState twin)
    {
        // Near UVLO, near the converter's limits or above the junction's rating, a healthy chip may show anything.
        var isTooHot = twin.Tj > Tolerances.Model.Chip.Ratings.Junction.Typ;
        if (Supply.IsMarginal || Supply.MayBeLockedOut || isTooHot)
        {
            return ComparisonScope.Nothing;
        }

        if (!Inputs.En)
        {
            var hasShutDown = twin.Mode == Mode.Off;
            return hasShutDown ? ComparisonScope.FailPinsAndCurrents : ComparisonScope.Nothing;
        }

        if (twin.Protections.Any(IsCycling))
        {
            return ComparisonScope.Nothing;
        }

        // Voltages and currents are read while PWM is high, and at zero duty it never is.
        if (Inputs.Pwm.Duty == 0)
        {
            return ComparisonScope.FailPins;
        }

        if (twin.Mode == Mode.Latched)
        {
            return ComparisonScope.FailPinsAndCurrents;
        }

        var hasSettled = Twin.IsSteady && Tolerances.IsRegulating(twin);
        return hasSettled ? ComparisonScope.Everything : ComparisonScope.FailPins;
    }

    /// <summary>
    /// A step of an input or a marginal supply can take a healthy chip to OCP for one pulse. A chip that holds FAIL1 then keeps
    /// it asserted, so FAIL1 alone proves nothing until it has been seen released.
    /// </summary>
    private bool ShouldIgnoreFail1(TelemetrySample sample)
    {
        if (!chipHoldsFail1 || sample.Fail2 == true)
        {
            return false;
        }

        var mayTripNow = Twin.HasRecentInputChange || Supply.IsMarginal;
        var mayStillBeHeld = ignoreFail1 && sample.Fail1 != false;
        return mayTripNow || mayStillBeHeld;
    }

    private void UpdateEvidence(DateTime time, double?[] readings)
    {
        if (Comparison.IsAnyOutside)
        {
            var baseline = Comparison.CopyBaseline();
            var episode = FindEpisodeToExtend() ?? new DivergenceEpisode(time, lastHealthyAt, wasSeenLit);
            Evidence = new Evidence(Tolerances, Inputs, baseline, uncertainty, episode.AddSample(time, readings, baseline));
            canExtendEpisode = true;
        }
        else if (!Comparison.IsAnyDiverged)
        {
            Evidence = null;
            lastHealthyAt = time;
            var hasAnalogReading = Array.FindIndex(readings, MeasuredSignal.Vout.Index, reading => reading is not null) >= 0;
            wasSeenLit |= Scope == ComparisonScope.Everything && hasAnalogReading;
        }
    }

    private DivergenceEpisode? FindEpisodeToExtend()
    {
        if (!canExtendEpisode || Evidence is null)
        {
            return null;
        }

        // An episode is explained at one LED current, so a change of analog dimming begins a new one.
        var change = Deadband.FindChange(Evidence.Inputs, Inputs);
        var hasDimmingChanged = change?.Vdac is not null || change?.Vref is not null;
        return hasDimmingChanged ? null : Evidence.Episode;
    }
}
