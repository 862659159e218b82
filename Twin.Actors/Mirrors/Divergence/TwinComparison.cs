namespace Twin.Actors.Mirrors.Divergence;

/// <summary>Which signals a sample can be held to.</summary>
internal enum ComparisonScope
{
    /// <summary>A sound unit could show anything: its supply is marginal, or a protection is at work.</summary>
    Blind,

    /// <summary>The rail is on its way, or PWM is low.</summary>
    FailPins,

    /// <summary>The twin is dark, and only leakage decides its voltages.</summary>
    Dark,
    Everything,
}

/// <summary>One sample beside its twin.</summary>
/// <param name="Judged">Each signal's reading, where there was one and it could be judged.</param>
/// <param name="Changes">The <c>diverged</c> and <c>converged</c> events that it brought.</param>
internal sealed record Judgement(double?[] Judged, ImmutableArray<UnitEvent> Changes);

/// <summary>Holds one unit's samples against its twin, and learns its baseline from those that agree.</summary>
internal sealed class TwinComparison
{
    /// <summary>Assumed: how long after a disturbance the rail may still be creeping.</summary>
    private static readonly TimeSpan Creep = TimeSpan.FromMilliseconds(50);

    private readonly Tolerances tolerances;
    private readonly SignalWatch[] watches;
    private DateTime disturbed;

    public TwinComparison(Tolerances tolerances, Baseline? baseline, ImmutableArray<string> diverged)
    {
        this.tolerances = tolerances;
        Baseline = baseline ?? Baseline.Blank(tolerances.Signals.Length);
        Diverged = diverged;
        watches = [.. tolerances.Signals.Select(signal => new SignalWatch { Diverged = diverged.Contains(signal.Name) })];
    }

    public Baseline Baseline { get; private set; }

    public ImmutableArray<string> Diverged { get; private set; }

    /// <summary>The signals whose last reading was outside its band, however briefly.</summary>
    public IEnumerable<MeasuredSignal> Outside => tolerances.Signals.Where(signal => watches[signal.Index].Outside);

    public bool AnyOutside => Array.Exists(watches, watch => watch.Outside);

    /// <param name="excuseFail1">A sound unit may be holding FAIL1.</param>
    public Judgement Take(TelemetrySample sample, UnitState twin, ComparisonScope sight, Leeway leeway, bool excuseFail1)
    {
        var expectation = new ExpectedSignals(tolerances, Baseline, leeway, twin, twin);
        var (judged, changes) = (new double?[watches.Length], ImmutableArray<UnitEvent>.Empty);
        foreach (var signal in tolerances.Signals)
        {
            ref var watch = ref watches[signal.Index];
            var excused = excuseFail1 && signal == MeasuredSignal.Fail1 && !watch.Diverged;
            if (signal.In(twin) is not { } typical || !InSight(signal, twin, sight) || excused)
            {
                watch.Skip();
            }
            else if (signal.In(sample) is { } measured)
            {
                // A signal comes back by a narrower gate than it left by, so that one on the edge does not chatter.
                var noise = Baseline.Sigma(signal, typical) * (watch.Diverged ? Baseline.Sigmas / 2 : Baseline.Sigmas);
                var outside = expectation.Of(signal).Excess(measured) > noise;
                judged[signal.Index] = measured;

                // That a string is dark while it should be does not show that it would light.
                if (!outside && sight == ComparisonScope.Dark && signal.Kind == SignalKind.Current && twin.Mode != Mode.Latched)
                {
                    watch.Skip();
                }
                else if (watch.Take(sample.Time, outside))
                {
                    changes = changes.Add(
                        outside ? new Diverged(signal.Name, measured, typical) : new Converged(signal.Name, measured, typical));
                    Diverged = [.. tolerances.Signals.Where(other => watches[other.Index].Diverged).Select(other => other.Name)];
                }
            }
        }

        disturbed = sight != ComparisonScope.Everything || AnyOutside ? sample.Time : disturbed;
        if (sight == ComparisonScope.Everything && Diverged.IsEmpty)
        {
            Learn(judged, twin, sound: sample.Time - disturbed >= Creep);
        }

        return new Judgement(judged, changes);
    }

    private static bool InSight(MeasuredSignal signal, UnitState twin, ComparisonScope sight) => signal.Kind switch
    {
        SignalKind.Fail => sight != ComparisonScope.Blind,
        SignalKind.Current => sight >= ComparisonScope.Dark,
        SignalKind.Vout => sight == ComparisonScope.Everything,
        _ => sight == ComparisonScope.Everything && twin.Channels[signal.Channel - 1].Status == ChannelStatus.On,
    };

    private void Learn(double?[] judged, UnitState twin, bool sound)
    {
        var traits = Baseline.Traits.ToBuilder();
        foreach (var signal in tolerances.Signals)
        {
            if (signal.Kind != SignalKind.Fail && judged[signal.Index] is { } measured && signal.In(twin) is { } typical and > 0)
            {
                traits[signal.Index] = Baseline.Learned(signal, measured, typical, sound);
            }
        }

        Baseline = new Baseline(traits.DrainToImmutable());
    }
}
