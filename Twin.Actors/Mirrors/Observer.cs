using Twin.Actors.Chips;
using Twin.Actors.Mirrors.Diagnosis;
using Twin.Actors.Mirrors.Divergence;

namespace Twin.Actors.Mirrors;

/// <summary>
/// Watches one unit beside its twin, sample by sample in order of time, and gathers the evidence for a diagnosis.
/// </summary>
internal sealed class Observer
{
    private readonly Tolerances tolerances;
    private readonly bool holdsFail1;
    private Leeway leeway;
    private DateTime? lastSound;
    private bool seenLit;
    private bool episodeOpen;
    private bool twinDoubted;
    private bool fail1Excused;

    public Observer(BoardModel model, Inputs inputs, MirrorCheckpoint? checkpoint = null)
    {
        tolerances = Tolerances.Of(model);
        Inputs = checkpoint?.Last is { } last ? inputs.With(last) : inputs;
        leeway = new Leeway(AmbientUnknown: checkpoint?.Last?.Ambient is null, 0);
        holdsFail1 = model.Chip.FailPins.GetValueOrDefault(FailPin.Fail1, FailLogic.Follows) == FailLogic.Held;
        Twin = new TwinDriver(model);
        Supply = new SupplyMargin(tolerances);
        Comparison = new TwinComparison(tolerances, checkpoint?.Baseline, checkpoint?.Diverged ?? []);
    }

    /// <summary>The last that the unit reported of each, or else what it is taken to have.</summary>
    public Inputs Inputs { get; private set; }

    public TwinDriver Twin { get; }

    public SupplyMargin Supply { get; }

    public TwinComparison Comparison { get; }

    /// <summary>What the last sample could be held to.</summary>
    public ComparisonScope Sight { get; private set; }

    /// <summary>How many samples have held a measurement that could be judged.</summary>
    public int Judged { get; private set; }

    /// <summary>Of the latest episode, until the unit is seen to be sound again.</summary>
    public Evidence? Evidence { get; private set; }

    /// <summary>
    /// Takes a sample's inputs. Whatever step comes back must be run and given to the twin before <see cref="Judge"/>.
    /// </summary>
    public TwinStep? Prepare(TelemetrySample sample)
    {
        Inputs = Inputs.With(sample);
        leeway = new Leeway(
            leeway.AmbientUnknown && sample.Ambient is null,
            (sample.Vdac ?? sample.Vref) is null ? leeway.DimmingShare : Deadband.Share);
        Supply.Take(Inputs);
        if (twinDoubted && Twin.State is { } state && IsFlagged(state))
        {
            Twin.Reopen();
        }

        return Twin.Plan(Inputs, sample.Time);
    }

    /// <summary>The <c>diverged</c> and <c>converged</c> events that the sample brings.</summary>
    public ImmutableArray<UnitEvent> Judge(TelemetrySample sample)
    {
        if (Twin.State is not { } twin)
        {
            Sight = ComparisonScope.Blind;
            return [];
        }

        Sight = SightOf(twin);

        // A jolt or a marginal supply can take a sound chip to OCP for one pulse, and a held FAIL1 then stays
        // until the next reset.
        fail1Excused = holdsFail1 && sample.Fail2 != true
            && (Twin.Jolted || Supply.Marginal || (fail1Excused && sample.Fail1 != false));
        var judgement = Comparison.Take(sample, twin, Sight, leeway, fail1Excused);

        // Samples blur a brief dip into a long one, which can latch the twin and not the unit. The unit is
        // then the better witness.
        twinDoubted = Comparison.AnyOutside && IsFlagged(twin);
        var any = Array.Exists(judgement.Judged, value => value is not null);
        Judged += any ? 1 : 0;
        if (!Inputs.En || Supply.MayBeLockedOut)
        {
            (episodeOpen, lastSound, seenLit) = (false, null, false);
        }
        else if (any && Inputs.Pwm.Duty > 0)
        {
            Gather(sample.Time, judgement.Judged);
        }

        return judgement.Changes;
    }

    private static bool IsFlagged(UnitState twin) =>
        twin.Fail1 == true || twin.Fail2 == true || twin.Protections.Any(one => one.Status == ProtectionStatus.Latched);

    private static bool IsHunting(ProtectionState protection) =>
        protection is { Status: not ProtectionStatus.Latched, Protection: Protection.Ovp or Protection.Ocp or Protection.Tsd };

    private ComparisonScope SightOf(UnitState twin) =>
        Supply.Marginal || Supply.MayBeLockedOut || twin.Tj > tolerances.Model.Chip.Ratings.Junction.Typ ? ComparisonScope.Blind
        : !Inputs.En ? twin.Mode == Mode.Off ? ComparisonScope.Dark : ComparisonScope.Blind
        : twin.Protections.Any(IsHunting) ? ComparisonScope.Blind
        : Inputs.Pwm.Duty == 0 ? ComparisonScope.FailPins
        : twin.Mode == Mode.Latched ? ComparisonScope.Dark
        : Twin.Steady && tolerances.Regulates(twin) ? ComparisonScope.Everything
        : ComparisonScope.FailPins;

    private void Gather(DateTime time, double?[] judged)
    {
        if (Comparison.AnyOutside)
        {
            // Its stages are compared at one current, so a change of analog dimming begins a new episode.
            var episode = episodeOpen && Evidence is { } open
                && Deadband.Change(open.Inputs, Inputs) is null or { Vdac: null, Vref: null }
                ? open.Episode
                : new DivergenceEpisode(time, lastSound, seenLit);
            var baseline = Comparison.Baseline;
            Evidence = new Evidence(tolerances, Inputs, baseline, leeway, episode.With(time, judged, baseline));
            episodeOpen = true;
        }
        else if (Comparison.Diverged.IsEmpty)
        {
            (Evidence, lastSound) = (null, time);
            seenLit |= Sight == ComparisonScope.Everything && judged.Skip(MeasuredSignal.Vout.Index).Any(value => value is not null);
        }
    }
}
