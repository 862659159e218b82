using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Mirrors.Divergence;
using Twin.Actors.Units;

namespace Twin.Actors.Mirrors;

/// <summary>One real unit's story: it orders the samples, raises the events and numbers them.</summary>
internal sealed class Mirror
{
    /// <summary>The baseline is stored when it is first worth having, and again when it is complete.</summary>
    private const int FirstStoredCount = 8;

    private readonly MirrorSetup opening;
    private readonly ulong board;
    private readonly List<UnitEvent> raised = [];
    private EventLogState log;
    private DateTime? firstHeard;
    private DateTime? time;
    private TelemetrySample? last;
    private bool online;
    private ImmutableArray<Candidate> diagnosis;
    private int storedCount;

    public Mirror(MirrorSetup opening)
    {
        this.opening = opening;
        board = Variation.SeedFor(0, opening.Model.Source);
        var stored = opening.Checkpoint?.Board == board ? opening.Checkpoint : null;
        Observer = new Observer(opening.Model, opening.Inputs, stored);
        log = (stored?.Folding ?? new(0, [])) with { Seq = Math.Max(opening.Seq, opening.Checkpoint?.Seq ?? 0) };
        (firstHeard, last, time, online) = (stored?.FirstHeard, stored?.Last, stored?.Last?.Time, stored?.Online ?? false);
        (diagnosis, storedCount) = (stored?.Diagnosis ?? [], LearnedCount());
    }

    public Observer Observer { get; }

    private double T => (last?.Time - firstHeard)?.TotalSeconds ?? 0;

    public bool IsStale(TelemetrySample sample) => sample.Time <= last?.Time;

    /// <summary>Takes a sample that <see cref="Observer"/> has been prepared with.</summary>
    public MirrorUpdate Take(TelemetrySample sample)
    {
        var (before, pins) = (last, opening.Model.Chip.FailPins);
        var unstable = Observer.Supply.PinsUnstable;
        sample = sample with
        {
            Fail1 = unstable || !pins.ContainsKey(FailPin.Fail1) ? null : sample.Fail1,
            Fail2 = unstable || !pins.ContainsKey(FailPin.Fail2) ? null : sample.Fail2,
        };
        (last, time, firstHeard) = (sample.Over(last), sample.Time, firstHeard ?? sample.Time);
        if (!online)
        {
            online = true;
            raised.Add(new CameOnline());
        }

        RaiseIfChanged(FailPin.Fail1, before?.Fail1, sample.Fail1);
        RaiseIfChanged(FailPin.Fail2, before?.Fail2, sample.Fail2);
        raised.AddRange(Observer.Judge(sample));
        if (Observer.Comparison.Diverged.IsEmpty && !diagnosis.IsEmpty)
        {
            raised.Add(new Diagnosed(diagnosis = []));
        }

        var count = LearnedCount();
        var learned = count > storedCount && count is FirstStoredCount or Baseline.FullCount;
        storedCount = count;
        return Update(UpdateCause.Sample, store: learned);
    }

    /// <summary>Takes a sample outside an actor, with the twin on a borrowed unit.</summary>
    public async ValueTask<MirrorUpdate> TakeAsync(
        Engine engine, TelemetrySample sample, CancellationToken cancellation = default)
    {
        if (IsStale(sample))
        {
            return Update(UpdateCause.StaleSample);
        }

        if (Observer.Prepare(sample) is { } step)
        {
            Observer.Twin.Took(await step.RunAsync(engine, cancellation));
        }

        return Take(sample);
    }

    public MirrorUpdate Take(TelemetryTimedOut silence)
    {
        if (online)
        {
            (online, time) = (false, silence.Now);
            raised.Add(new WentOffline());
        }

        return Update(UpdateCause.Silence);
    }

    /// <summary>
    /// Null when it changes nothing: the unit has converged meanwhile, nothing explains it, or the best is as before.
    /// </summary>
    public MirrorUpdate? Take(ImmutableArray<Candidate> candidates)
    {
        if (Observer.Comparison.Diverged.IsEmpty || candidates.IsEmpty || candidates.SequenceEqual(diagnosis))
        {
            return null;
        }

        if (!Best(candidates).SetEquals(Best(diagnosis)))
        {
            raised.Add(new Diagnosed(candidates));
        }

        diagnosis = candidates;
        return Update(UpdateCause.Diagnosis);
    }

    public MirrorUpdate Update(UpdateCause cause, bool store = false)
    {
        var events = Numbered();
        var state = MeasuredState.Of(opening.Model, Observer, last, online);
        state = state with
        {
            Seq = log.Seq,
            T = T,
            Time = time,
            Diagnosis = diagnosis,
            Expected = state.Expected is { } twin ? twin with { Seq = log.Seq, T = T } : null,
        };
        return new MirrorUpdate(opening.Unit, cause, events, state, store || !events.IsEmpty ? Checkpoint() : null);
    }

    /// <summary>The first-ranked faults without their sizes: a drift that grows is still the same explanation.</summary>
    private static HashSet<Fault> Best(ImmutableArray<Candidate> candidates) =>
        [.. candidates.Where(one => one.Score == candidates[0].Score)
            .Select(one => one.Fault with { Volts = null, Value = null })];

    /// <summary>
    /// A chattering pin is folded as a simulated one is, by the samples' own time. Silence lets out what is held back.
    /// </summary>
    private ImmutableArray<UnitEvent> Numbered()
    {
        var nowNs = VirtualTime.FromSeconds(T);
        if (raised.Count == 0 && log.DueNs > nowNs)
        {
            return [];
        }

        var events = new EventLog(log);
        if (log.DueNs <= nowNs || !online)
        {
            events.Flush(nowNs);
        }

        raised.ForEach(happening => events.Add(happening, nowNs));
        raised.Clear();
        log = events.StateAt(nowNs);
        return [.. events.Events.Select(happening => happening with { T = T, Time = time })];
    }

    private int LearnedCount() => Observer.Comparison.Baseline.Traits.Max(trait => trait.Count);

    private void RaiseIfChanged(FailPin pin, bool? before, bool? now)
    {
        if (now is { } asserted && asserted != (before ?? false))
        {
            raised.Add(new FailChanged(pin, asserted));
        }
    }

    private MirrorCheckpoint Checkpoint() => new(log.Seq)
    {
        Folding = log.Alike.IsEmpty ? null : log,
        Board = board,
        FirstHeard = firstHeard,
        Last = last,
        Online = online,
        Baseline = Observer.Comparison.Baseline,
        Diverged = Observer.Comparison.Diverged,
        Diagnosis = diagnosis,
    };
}
