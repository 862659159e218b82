using System.Runtime.InteropServices;

namespace Twin.Actors.Mirrors.Divergence;

/// <summary>The outcome of comparing one sample with the twin.</summary>
/// <param name="Readings">By signal index: the measured value, or null if there was none or it was out of scope.</param>
/// <param name="Bands">By signal index: where that reading would agree with the twin, noise included.</param>
/// <param name="Events">The <c>diverged</c> and <c>converged</c> events that the sample brought.</param>
internal sealed record SampleComparison(double?[] Readings, SignalBand?[] Bands, ImmutableArray<UnitEvent> Events);

/// <summary>Compares one unit's samples with its twin, signal by signal.</summary>
/// <remarks>
/// <list type="number">
/// <item><see cref="ExpectedSignals"/> turns the twin's state into a band for each signal.</item>
/// <item>A reading is <i>outside</i> when it misses its band by more than noise could explain.</item>
/// <item>A signal has <i>diverged</i> once it has stayed outside for a while: see <see cref="SignalDebouncer"/>.</item>
/// <item>Samples that agree with the twin teach the unit's <see cref="Baseline"/>, which narrows the bands.</item>
/// </list>
/// </remarks>
internal sealed class TwinComparison
{
    /// <summary>A mean current that may be further out than this would teach an offset that holds at no other duty.</summary>
    private const double MaxLearnedErrorShare = Baseline.NoiseSigmas * Tolerances.OnePercent;

    /// <summary>Assumed: how long after a disturbance VOUT may still be settling.</summary>
    private static readonly TimeSpan SettlingTime = TimeSpan.FromMilliseconds(50);

    private readonly Tolerances tolerances;
    private readonly SignalDebouncer[] debouncers;

    /// <summary>
    /// The array behind <see cref="Baseline"/>. It is changed in place, since a new one for each sample would be a quarter of all
    /// that a large fleet leaves for the garbage collector to move.
    /// </summary>
    private readonly SignalBaseline[] learned;

    private DateTime lastDisturbedAt;

    /// <param name="baseline">The stored baseline, if there is one.</param>
    /// <param name="diverged">The stored names of the signals that have diverged.</param>
    public TwinComparison(Tolerances tolerances, Baseline? baseline, ImmutableArray<string> diverged)
    {
        this.tolerances = tolerances;
        var restored = Baseline.FromStored(baseline ?? new Baseline([]), tolerances.Signals.Length);
        learned = [.. restored.Signals];
        Baseline = restored with { Signals = ImmutableCollectionsMarshal.AsImmutableArray(learned) };
        DivergedSignals = diverged;
        debouncers =
            [.. tolerances.Signals.Select(signal => new SignalDebouncer { IsDiverged = diverged.Contains(signal.Name) })];
    }

    /// <summary>The next sample changes it. Whoever keeps it for longer needs <see cref="CopyBaseline"/>.</summary>
    public Baseline Baseline { get; private set; }

    /// <summary>The names of the signals that have diverged.</summary>
    public ImmutableArray<string> DivergedSignals { get; private set; }

    public bool IsAnyDiverged => !DivergedSignals.IsEmpty;

    /// <summary>The signals whose last reading was outside its band, however briefly.</summary>
    public IEnumerable<MeasuredSignal> OutsideSignals => tolerances.Signals.Where(signal => debouncers[signal.Index].IsOutside);

    public bool IsAnyOutside => Array.Exists(debouncers, debouncer => debouncer.IsOutside);

    public Baseline CopyBaseline() => Baseline with { Signals = [.. learned] };

    /// <param name="ignoreFail1">A healthy unit may be holding FAIL1, so it cannot start a divergence.</param>
    public SampleComparison Compare(
        TelemetrySample sample, UnitState twin, ComparisonScope scope, InputUncertainty uncertainty, bool ignoreFail1)
    {
        var expected = new ExpectedSignals(tolerances, Baseline, uncertainty, state: twin, healthy: twin);
        var readings = new double?[debouncers.Length];
        var bands = new SignalBand?[debouncers.Length];
        var events = ImmutableArray<UnitEvent>.Empty;
        foreach (var signal in tolerances.Signals)
        {
            ref var debouncer = ref debouncers[signal.Index];
            var isIgnored = ignoreFail1 && signal == MeasuredSignal.Fail1 && !debouncer.IsDiverged;
            if (signal.ReadFrom(twin) is not { } typical || !IsInScope(signal, twin, scope) || isIgnored)
            {
                debouncer.Skip();
                continue;
            }

            if (signal.ReadFrom(sample) is not { } measured)
            {
                continue;
            }

            readings[signal.Index] = measured;
            var band = expected.GetBand(signal);
            var noiseAllowance = GetNoiseAllowance(signal, typical);
            bands[signal.Index] = band.Widen(noiseAllowance);
            var isOutside = band.DistanceTo(measured) > noiseAllowance;

            // A string that is dark while it is switched off has not shown that it would light, so it does not converge.
            var isSwitchedOff = scope == ComparisonScope.FailPinsAndCurrents && twin.Mode != Mode.Latched;
            if (!isOutside && isSwitchedOff && signal.IsCurrent)
            {
                debouncer.Skip();
                continue;
            }

            var hasChanged = debouncer.Update(sample.Time, isOutside);
            if (hasChanged)
            {
                events = events.Add(RecordChange(signal, measured, typical));
            }
        }

        UpdateBaseline(sample.Time, readings, twin, scope, uncertainty);
        return new SampleComparison(readings, bands, events);
    }

    private static bool IsInScope(MeasuredSignal signal, UnitState twin, ComparisonScope scope) => signal.Kind switch
    {
        SignalKind.Fail => scope >= ComparisonScope.FailPins,
        SignalKind.Current or SignalKind.LedCurrent or SignalKind.SupplyCurrent => scope >= ComparisonScope.FailPinsAndCurrents,
        SignalKind.Vout => scope == ComparisonScope.Everything,
        _ => scope == ComparisonScope.Everything && twin.Channels[signal.Channel - 1].Status == ChannelStatus.On,
    };

    /// <summary>A diverged signal gets half the allowance. That hysteresis keeps one on the edge from chattering.</summary>
    private double GetNoiseAllowance(MeasuredSignal signal, double typical)
    {
        var sigmas = debouncers[signal.Index].IsDiverged ? Baseline.NoiseSigmas / 2 : Baseline.NoiseSigmas;
        return Baseline.GetSigma(signal, typical) * sigmas;
    }

    /// <summary>Lists the diverged signals again after one has changed, and returns the event for that one.</summary>
    private UnitEvent RecordChange(MeasuredSignal changed, double measured, double typical)
    {
        var diverged = tolerances.Signals.Where(signal => debouncers[signal.Index].IsDiverged);
        DivergedSignals = [.. diverged.Select(signal => signal.Name)];
        return debouncers[changed.Index].IsDiverged
            ? new Diverged(changed.Name, measured, typical)
            : new Converged(changed.Name, measured, typical);
    }

    private void UpdateBaseline(
        DateTime time, double?[] readings, UnitState twin, ComparisonScope scope, InputUncertainty uncertainty)
    {
        if (scope != ComparisonScope.Everything || IsAnyOutside)
        {
            lastDisturbedAt = time;
        }

        if (scope != ComparisonScope.Everything || IsAnyDiverged)
        {
            return;
        }

        var isHealthy = time - lastDisturbedAt >= SettlingTime;
        var isAtSupplyPoint = false;
        if (readings[MeasuredSignal.SupplyCurrent.Index] is not null)
        {
            var point = new TotalCurrents(tolerances, Baseline, uncertainty).GetPoint(twin);
            var mayMove = isHealthy && point.LoadAmperes > 0 && uncertainty.DutyShare <= MaxLearnedErrorShare;
            if (mayMove && Baseline.ShouldMoveSupplyPoint(point))
            {
                Baseline = Baseline with { SupplyPoint = point };
                learned[MeasuredSignal.SupplyCurrent.Index] = default;
            }

            isAtSupplyPoint = Baseline.IsNearSupplyPoint(point) && uncertainty.DutyShare <= MaxLearnedErrorShare;
        }

        foreach (var signal in tolerances.Signals)
        {
            if (signal.Kind == SignalKind.Fail || readings[signal.Index] is not { } measured)
            {
                continue;
            }

            var typical = signal.ReadFrom(twin) ?? 0;
            var isFitToLearn = signal.Kind switch
            {
                SignalKind.SupplyCurrent => isAtSupplyPoint,
                SignalKind.Current or SignalKind.LedCurrent =>
                    uncertainty.GetAveragingError(typical) <= MaxLearnedErrorShare * typical,
                _ => true,
            };
            if (typical > 0 && isFitToLearn)
            {
                learned[signal.Index] = Baseline.Learn(signal, measured, typical, isHealthy);
            }
        }
    }
}
