using Akka.Actor;
using Akka.Event;
using Twin.Actors.Fleets.Journal;
using Twin.Actors.Mirrors;
using Twin.Actors.Mirrors.Intake;

namespace Twin.Actors.Fleets.Live;

/// <summary>
/// Passes a real unit's telemetry to its <see cref="MirrorActor"/>, stores and publishes what the mirror finds, and tells the
/// mirror when the telemetry has stopped.
/// </summary>
internal sealed partial class RealUnit(UnitRecord record, PartitionContext partition) : LiveUnit(record, partition)
{
    /// <summary>Room for a gateway that sends at once what it held while its link was down.</summary>
    private const int MaxUnreadSamples = 10_000;

    private const int MaxUnreadSamplesInPartition = 2 * MaxUnreadSamples;

    private const string TooFastReason = "samples are coming faster than they can be read";

    /// <summary>The mirror's last checkpoint, packed. One that was stored damaged is refused here.</summary>
    private byte[]? snapshot = record.ReadMirrorCheckpoint()?.ToStored();

    /// <summary>Nobody from when a mirror fails until the next is started.</summary>
    private IActorRef mirror = ActorRefs.Nobody;

    private int unreadSampleCount;

    /// <summary>The messages that found the mirror too busy. It is told of them with the next that does not.</summary>
    private long turnedAwayCount;

    /// <summary>The partition's clock at the last new sample, or at the mirror's start if that is later.</summary>
    private long lastSampleNs;

    private bool hasUnstoredSamples;

    private bool HasMirror => !mirror.IsNobody();

    /// <summary>The partition's clock at which the unit counts as offline, unless a sample comes first.</summary>
    private long OfflineAtNs => lastSampleNs + MonotonicClock.ToNs(Definition.OfflineAfter);

    public override UnitRecord ToRecord() => new(Definition, Metadata, snapshot);

    public override void Start()
    {
        var checkpoint = ToRecord().ReadMirrorCheckpoint();
        var setup = new MirrorSetup(Id, Definition.Device.Model, Definition.ResolveInputs(), Metadata.Seq, checkpoint)
        {
            OfflineAfter = Definition.OfflineAfter,
            ListsReadings = Partition.Readings is not null,
            Chores = Partition.MirrorChores,
        };
        mirror = Partition.ActorContext.ActorOf(MirrorActor.Props(setup, Partition.DiagnosisActorRef));
        Partition.ActorContext.Watch(mirror);
        Partition.RealUnitsByMirror.Add(mirror, this);
        RestartOfflineTimeout();
    }

    public override void HandleRequest(UnitRequest request)
    {
        switch (request.Message)
        {
            case ReportSample plain:
                request.Sender.Tell(ForwardReport(TelemetryReport.FromSample(plain.Sample)));
                break;
            case ReportTelemetry { Report: { Inbox: { } stamp } report }:
                TakeFromInbox(request, report, stamp);
                break;
            case ReportTelemetry telemetry:
                request.Sender.Tell(ForwardReport(telemetry.Report));
                break;
            case ReportOffline:
                request.Sender.Tell(ForwardLastWill());
                break;
            case GetState:
                QueryMirrorState(request);
                break;
            default:
                request.Sender.Tell(FleetResult.Refused($"{Id} is a real unit, and takes no commands"));
                break;
        }
    }

    public override void OnWakeUp(long dueNs)
    {
        if (!HasMirror)
        {
            Start();
        }
        else if (unreadSampleCount > 0)
        {
            // A sample that the mirror has yet to read may show that the unit is still online.
            Partition.WakeUps.Set(this, Partition.NowNs + SchedulingPolicy.PublishIntervalNs);
        }
        else if (OfflineAtNs > Partition.NowNs)
        {
            Partition.WakeUps.Set(this, OfflineAtNs);
        }
        else
        {
            Feed(new TelemetryTimedOut(Partition.UtcNow));
        }
    }

    public override void OnHeartbeat(long dueNs) => QueryMirrorState(request: null);

    public override IEnumerable<UnitRequest> Stop()
    {
        if (HasMirror)
        {
            Partition.ActorContext.Stop(mirror);
        }

        ForgetMirror();
        Unschedule();
        return [.. TakeStateQueries(), .. TakeInboxReports()];
    }

    /// <summary>Stores and publishes what the mirror has sent, and answers the query that it is for, if any.</summary>
    public void HandleMirrorUpdate(MirrorUpdate update)
    {
        if (update.Cause is UpdateCause.Sample or UpdateCause.LateSample or UpdateCause.RepeatedSample or UpdateCause.Dropped)
        {
            AddUnreadSamples(-1);
            hasUnstoredSamples = true;
        }

        switch (update.Cause)
        {
            case UpdateCause.Sample:
                RestartOfflineTimeout();
                break;
            case UpdateCause.LateSample:
                Partition.DropTotals.Add(DropCause.Late, 1);
                break;
            case UpdateCause.RepeatedSample:
                Partition.DropTotals.Add(DropCause.Repeated, 1);
                break;
        }

        // The answer to a query always brings a checkpoint, which is worth storing only if samples have come since the last.
        var answersQuery = update.Cause == UpdateCause.StateRequested;
        var hasNewCheckpoint = update.Checkpoint is not null && (hasUnstoredSamples || !answersQuery);
        if (hasNewCheckpoint || !update.Events.IsEmpty)
        {
            Store(update);
        }

        if (update.Readings is { } readings)
        {
            var isIncident = update.Events.Any(unitEvent => unitEvent is FailChanged or Diverged);
            Partition.Readings?.Add(Id, readings, isIncident);
        }

        var state = WithIdAndLabels(update.State);
        Partition.Commits.PublishState(Id, state);
        Partition.StartingUnits.Remove(this);
        AnswerInboxReports(update.Cause);
        if (answersQuery)
        {
            AnswerOldestQuery(state);
        }
    }

    /// <summary>The mirror threw and was stopped. Another is started in a while, from the last checkpoint.</summary>
    public void HandleMirrorFailure()
    {
        Partition.Log.Error("The mirror of {0} failed, and will open again from its last good state", Id);
        Partition.StartingUnits.Remove(this);
        ForgetMirror();
        RefuseInboxReports();
        foreach (var request in TakeStateQueries())
        {
            request.Sender.Tell(CreateNoMirrorResult());
        }

        Partition.WakeUps.Set(this, Partition.NowNs + SchedulingPolicy.RetryDelayNs);
    }

    private FleetResult ForwardReport(TelemetryReport report)
    {
        if (!HasMirror)
        {
            return CreateNoMirrorResult();
        }

        if (unreadSampleCount >= MaxUnreadSamples || Partition.UnreadSampleCount >= MaxUnreadSamplesInPartition)
        {
            turnedAwayCount++;
            return FleetResult.Unavailable(TooFastReason);
        }

        if (turnedAwayCount > 0)
        {
            TellMirror(TelemetryReport.FromRefusal(TooFastReason, turnedAwayCount));
            turnedAwayCount = 0;
        }

        TellMirror(report.FitToChip(Definition.Device.Model.Chip));
        return FleetResult.Done;
    }

    private void TellMirror(TelemetryReport report)
    {
        foreach (var dropped in report.Dropped)
        {
            Partition.DropTotals.Add(dropped.Cause, dropped.Count);
        }

        if (report.Samples.IsEmpty)
        {
            AddUnreadSamples(1);
            Feed(new TelemetryDropped(report.Dropped));
        }

        foreach (var arrived in ArrivedSample.ListFrom(report, report.Inbox?.ArrivedAt ?? Partition.UtcNow))
        {
            AddUnreadSamples(1);
            Feed(arrived);
        }
    }

    private FleetResult ForwardLastWill()
    {
        if (!HasMirror)
        {
            return CreateNoMirrorResult();
        }

        Feed(new TelemetryTimedOut(Partition.UtcNow));
        return FleetResult.Done;
    }

    /// <summary>To keep a sample cheap, a wake-up that is already set stays. <see cref="OnWakeUp"/> moves it on.</summary>
    private void RestartOfflineTimeout()
    {
        lastSampleNs = Partition.NowNs;
        if (!Partition.WakeUps.Contains(this))
        {
            Partition.WakeUps.Set(this, OfflineAtNs);
        }
    }

    private void Store(MirrorUpdate update)
    {
        foreach (var unitEvent in update.Events)
        {
            Partition.Commits.AddEvent(unitEvent with { Unit = Id });
        }

        snapshot = update.Checkpoint?.ToStored() ?? snapshot;
        hasUnstoredSamples = false;
        Metadata = Metadata with { Seq = update.State.Seq };
        Partition.Commits.AddUnit(Id, this);
    }

    /// <summary>The samples in the mirror's mailbox go with it.</summary>
    private void ForgetMirror()
    {
        Partition.RealUnitsByMirror.Remove(mirror);
        mirror = ActorRefs.Nobody;
        AddUnreadSamples(-unreadSampleCount);
    }

    private void AddUnreadSamples(int change)
    {
        unreadSampleCount += change;
        Partition.UnreadSampleCount += change;
    }

    private FleetResult CreateNoMirrorResult() => FleetResult.Unavailable($"the mirror of {Id} is opening again");
}
