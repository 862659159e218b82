using Twin.Actors.Chips;
using Twin.Actors.Mirrors.Divergence;
using Twin.Actors.Mirrors.Intake;
using Twin.Actors.Mirrors.Trends;
using Twin.Actors.Packing;
using Twin.Actors.Units;

namespace Twin.Actors.Mirrors;

/// <summary>
/// The service's record of one real unit, and the state machine inside <see cref="MirrorActor"/>. It keeps the unit's last
/// values, and puts its state, events and checkpoint together from its parts.
/// </summary>
internal sealed class Mirror
{
    /// <summary>The baseline is stored when it has this many samples, and again when it is complete.</summary>
    private const int FirstStoredBaselineSamples = 8;

    /// <summary>Past this, <c>t</c> would not fit in nanoseconds. Only a wrong date gets there.</summary>
    private static readonly TimeSpan MaxElapsed = TimeSpan.FromDays(100 * 365);

    private readonly MirrorSetup setup;
    private readonly ulong boardHash;
    private readonly DeviceClock clock;
    private readonly TrendTracker trends;
    private readonly DropTally drops;
    private readonly MeasuredWear wear;
    private readonly ReportingHints hints;
    private readonly MirrorEvents events;
    private readonly StandingDiagnosis diagnosis;

    private DateTime? firstSampleTime;

    /// <summary>The wall time of the last sample, or of going offline.</summary>
    private DateTime? stateTime;

    /// <summary>The last value of everything that the unit has reported, with the time of its last sample.</summary>
    private PackedValue<TelemetrySample> lastValues;

    private DateTime? lastSampleTime;

    private bool isOnline;
    private int baselineSamples;

    /// <summary>The device's clock has gone back since the last update, which a restart must not forget.</summary>
    private bool hasClockStepped;

    /// <summary>What is worth a checkpoint waits for the <see cref="ChoreBudget"/>, or for any other checkpoint.</summary>
    private bool isCheckpointOwed;

    public Mirror(MirrorSetup setup)
    {
        this.setup = setup;
        boardHash = Variation.DeriveSeed(0, setup.Model.Source);

        // Of a checkpoint that was made for another board, only the event number carries over.
        var stored = setup.Checkpoint?.BoardHash == boardHash ? setup.Checkpoint : null;
        var seq = Math.Max(setup.Seq, setup.Checkpoint?.Seq ?? 0);

        Monitor = new DivergenceMonitor(setup.Model, setup.Inputs, stored);
        clock = new DeviceClock(setup.OfflineAfter, stored);
        wear = new MeasuredWear(setup, stored?.Wear);
        trends = new TrendTracker(setup.Model, stored?.Trends);
        drops = new DropTally(stored?.Dropped ?? []);
        hints = new ReportingHints(stored?.NeverReleased ?? []);
        events = new MirrorEvents(seq, stored?.RecentEvents);
        firstSampleTime = stored?.FirstSampleTime;
        lastValues.Overwrite(stored?.LastValues);
        lastSampleTime = stored?.LastValues?.Time;
        stateTime = lastSampleTime;
        isOnline = stored?.IsOnline ?? false;
        diagnosis = new StandingDiagnosis(stored?.Diagnosis ?? [], events);
        baselineSamples = CountBaselineSamples();
    }

    public DivergenceMonitor Monitor { get; }

    /// <summary>The unit's <c>t</c>: the time from its first sample to its last.</summary>
    private double ElapsedSeconds => (lastSampleTime - firstSampleTime)?.TotalSeconds ?? 0;

    /// <summary>Takes a sample whose time is believed from start to finish outside an actor, as for a log.</summary>
    public async ValueTask<MirrorUpdate> ProcessSampleAsync(
        UnitEngine engine, TelemetrySample sample, CancellationToken cancellation = default)
    {
        if (sample.Time < lastSampleTime)
        {
            return RecordStale(StampOrder.Late, sample.Time);
        }

        if (sample.Time == lastSampleTime && lastValues.Read() is { } earlier && sample.AddsNothingTo(earlier))
        {
            return RecordStale(StampOrder.Repeated, sample.Time);
        }

        if (Monitor.ApplyInputs(sample) is { } step)
        {
            Monitor.Twin.CompleteStep(await step.RunAsync(engine, cancellation));
        }

        return RecordSample(sample);
    }

    /// <summary>Counts what a live sample's message dropped, and gives the sample its time.</summary>
    public DatedSample Admit(ArrivedSample arrived)
    {
        drops.AddRange(arrived.Dropped);
        var dated = clock.Date(arrived);
        hasClockStepped = dated.Order == StampOrder.AfterStep;
        return dated;
    }

    /// <param name="stamp">The time that the device gave the late or repeated sample.</param>
    public MirrorUpdate RecordStale(StampOrder order, DateTime stamp)
    {
        var sample = $"the sample of {stamp:yyyy-MM-dd HH:mm:ss.FFF}";
        if (order == StampOrder.Late)
        {
            drops.Add(new Dropped(DropCause.Late, Key: null, $"{sample} came after a newer one"));
            return CreateUpdate(UpdateCause.LateSample);
        }

        drops.Add(new Dropped(DropCause.Repeated, Key: null, $"{sample} came again"));
        return CreateUpdate(UpdateCause.RepeatedSample);
    }

    public MirrorUpdate RecordDropped(TelemetryDropped message)
    {
        drops.AddRange(message.Dropped);
        return CreateUpdate(UpdateCause.Dropped);
    }

    /// <summary>Takes a sample whose inputs <see cref="Monitor"/> has already applied to the twin.</summary>
    public MirrorUpdate RecordSample(TelemetrySample reported)
    {
        var sample = KeepDrivenPins(PwmAveraging.ToPwmHigh(reported, Monitor.Inputs.Pwm.Duty));
        var previous = lastValues.Read();
        KeepElapsedInRange(sample.Time);
        var values = sample.FillGapsFrom(previous);
        lastValues.Overwrite(values);
        lastSampleTime = sample.Time;
        stateTime = sample.Time;
        if (!isOnline)
        {
            isOnline = true;
            events.Raise(new CameOnline());
        }

        RaiseIfChanged(FailPin.Fail1, previous?.Fail1, sample.Fail1);
        RaiseIfChanged(FailPin.Fail2, previous?.Fail2, sample.Fail2);
        var compared = Monitor.Compare(sample);
        events.RaiseAll(compared.Events);
        if (!Monitor.Comparison.IsAnyDiverged)
        {
            diagnosis.Withdraw();
        }

        wear.RecordSample(Monitor, values, ElapsedSeconds);
        var samplesBefore = baselineSamples;
        baselineSamples = CountBaselineSamples();
        var isAtMilestone = baselineSamples is FirstStoredBaselineSamples or Baseline.MaxOffsetSamples;
        var hasDayEnded = false;
        if (TrendTracker.CanUse(setup.Model, Monitor, values))
        {
            hasDayEnded = trends.Add(sample, values, Monitor.Inputs);
        }

        var hasReachedMilestone = isAtMilestone && baselineSamples > samplesBefore;
        isCheckpointOwed |= hasDayEnded || wear.IsWorthStoring || hasReachedMilestone;
        var isWorthStoring = hasClockStepped || (isCheckpointOwed && (setup.Chores?.TryTake(setup.Unit) ?? true));
        var update = CreateUpdate(UpdateCause.Sample, values, forceCheckpoint: isWorthStoring);
        if (!setup.ListsReadings)
        {
            return update;
        }

        var channels = setup.Model.Chip.Drivers.Channels;
        return update with { Readings = SampleReadings.FromSample(sample, Monitor.Expected, channels, compared.Bands) };
    }

    public MirrorUpdate RecordTimeout(TelemetryTimedOut timeout)
    {
        if (isOnline)
        {
            isOnline = false;
            stateTime = timeout.Now;
            events.Raise(new WentOffline());
        }

        return CreateUpdate(UpdateCause.TimedOut);
    }

    /// <summary>Returns null if nothing changes: the unit has converged meanwhile, or the list is empty or as before.</summary>
    public MirrorUpdate? RecordDiagnosis(ImmutableArray<Candidate> candidates)
    {
        var hasChanged = Monitor.Comparison.IsAnyDiverged && diagnosis.TryReplace(candidates);
        return hasChanged ? CreateUpdate(UpdateCause.Diagnosis) : null;
    }

    /// <summary>Hands over the pending events, with the unit's state.</summary>
    /// <param name="forceCheckpoint">Adds a checkpoint even if there are no events.</param>
    public MirrorUpdate CreateUpdate(UpdateCause cause, bool forceCheckpoint = false) =>
        CreateUpdate(cause, lastValues.Read(), forceCheckpoint);

    private MirrorUpdate CreateUpdate(UpdateCause cause, TelemetrySample? values, bool forceCheckpoint)
    {
        var raised = events.Take(ElapsedSeconds, stateTime, isOnline);
        var checkpoint = forceCheckpoint || !raised.IsEmpty ? CreateCheckpoint(values) : null;
        isCheckpointOwed &= checkpoint is null;

        // A checkpoint brings the trends up to date, so the state comes after it.
        var measured = MeasuredState.Build(setup.Model, Monitor, values, isOnline);
        var state = measured with
        {
            Seq = events.Seq,
            T = ElapsedSeconds,
            Time = stateTime,
            Life = wear.Describe(),
            Diagnosis = diagnosis.Candidates,
            Trends = trends.LastFitted,
            Dropped = drops.Entries.IsEmpty ? null : drops.Entries,
            Hints = hints.List(setup.Model, Monitor, values),
            Expected = measured.Expected is { } twin ? twin with { Seq = events.Seq, T = ElapsedSeconds } : null,
        };
        return new MirrorUpdate(setup.Unit, cause, raised, state, checkpoint);
    }

    private TelemetrySample KeepDrivenPins(TelemetrySample sample)
    {
        var fail1 = IsDriven(FailPin.Fail1) ? sample.Fail1 : null;
        var fail2 = IsDriven(FailPin.Fail2) ? sample.Fail2 : null;
        return fail1 == sample.Fail1 && fail2 == sample.Fail2 ? sample : sample with { Fail1 = fail1, Fail2 = fail2 };
    }

    /// <summary>Whether the chip has this pin and is driving it, so that its level means something.</summary>
    private bool IsDriven(FailPin pin) => !Monitor.Supply.AreFailPinsUnstable && setup.Model.Chip.FailPins.ContainsKey(pin);

    /// <summary>Sets the time from which <c>t</c> counts, so that it does not leap when a clock is first set.</summary>
    private void KeepElapsedInRange(DateTime time)
    {
        if (lastSampleTime < DeviceClock.EarliestDate && time >= DeviceClock.EarliestDate)
        {
            firstSampleTime = time - (lastSampleTime - firstSampleTime);
        }

        if (firstSampleTime is null || time - firstSampleTime > MaxElapsed)
        {
            firstSampleTime = time;
            events.ForgetRecent();
        }
    }

    private int CountBaselineSamples() => Monitor.Comparison.Baseline.CountOffsetSamples();

    /// <summary>A pin that has never been reported counts as released.</summary>
    private void RaiseIfChanged(FailPin pin, bool? before, bool? now)
    {
        hints.RecordPin(pin, before, now);
        if (now is { } asserted && asserted != (before ?? false))
        {
            events.Raise(new FailChanged(pin, asserted));
        }
    }

    private MirrorCheckpoint CreateCheckpoint(TelemetrySample? values) => new(events.Seq)
    {
        RecentEvents = events.ToStored(),
        BoardHash = boardHash,
        FirstSampleTime = firstSampleTime,
        LastValues = values,
        IsOnline = isOnline,
        Wear = wear.Wear,
        Baseline = Monitor.Comparison.Baseline.ToStored(),
        Diverged = Monitor.Comparison.DivergedSignals,
        Diagnosis = diagnosis.Candidates,
        Trends = trends.ToStored(),
        Clock = clock.State,
        Dropped = drops.Entries.IsEmpty ? null : drops.Entries,
        NeverReleased = hints.NeverReleased.IsEmpty ? null : hints.NeverReleased,
    };
}
