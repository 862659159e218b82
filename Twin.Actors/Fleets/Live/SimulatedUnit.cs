using Akka.Actor;
using Twin.Actors.Fleets.Journal;
using Twin.Actors.Units;

namespace Twin.Actors.Fleets.Live;

/// <summary>Keeps one simulated unit up with the clock, and gives it its commands one at a time.</summary>
/// <remarks>
/// A request, a wake-up or a heartbeat queues the unit with the <see cref="UnitScheduler"/> (this file). When its turn comes,
/// <see cref="PlanAdvance"/> chooses how far a unit actor is to run it (SimulatedUnit.Planning.cs). Then
/// <see cref="CompleteAdvance"/> stores and publishes the result, and sets the next wake-up (SimulatedUnit.Results.cs).
/// </remarks>
internal sealed partial class SimulatedUnit(UnitRecord record, PartitionContext partition) : LiveUnit(record, partition)
{
    private const int MaxPendingRequests = 4096;

    /// <summary>Null until this incarnation has first run.</summary>
    private UnitCheckpoint? checkpoint = record.Snapshot is { } snapshot ? UnitCheckpoint.FromUtf8(snapshot) : null;

    /// <summary>Commands and queries, oldest first. Null in place of empty, since most of a large fleet has none.</summary>
    private Queue<UnitRequest>? requests;

    /// <summary>The faults that it has, against which a command is checked. Null until it has run since it was loaded.</summary>
    private ImmutableArray<Fault>? activeFaults;

    private SchedulingState schedulingState;

    /// <summary>What a unit actor is running for it just now, if anything.</summary>
    private ScheduledAdvance? runningAdvance;

    /// <summary>The unit's time by which another state should be published.</summary>
    private long publishByNs;

    /// <summary>The present, in the unit's own time.</summary>
    private long NowNs => ToUnitNs(Partition.NowNs);

    /// <summary>The unit's time up to which it has been run.</summary>
    private long ReachedNs => checkpoint?.NowNs ?? Metadata.Incarnation.AtNs;

    private UnitRequest? FirstRequest => requests?.Peek();

    public override UnitRecord ToRecord() => new(Definition, Metadata, checkpoint?.ToUtf8());

    /// <summary>The message that makes a unit actor this unit: powered up afresh, or resumed from its checkpoint.</summary>
    public object CreateActivationMessage()
    {
        if (checkpoint is null)
        {
            return Metadata.Incarnation.CreateBeginMessage(Definition);
        }

        return new ResumeUnit(Definition.Device, checkpoint);
    }

    public override void Start()
    {
        if (Metadata.HasPendingInputs)
        {
            var setInputs = new SendCommand(Id, CreateSetCommand(Definition.ResolveInputs()));
            HandleRequest(new UnitRequest(setInputs, ActorRefs.Nobody, Partition.NowNs));
        }

        RequestRun(SchedulingState.QueuedInBackground, Partition.NowNs);
    }

    public override void HandleRequest(UnitRequest request)
    {
        if (request.Message is ReportSample)
        {
            request.Sender.Tell(FleetResult.Refused($"{Id} is simulated; telemetry is for 'source: real'"));
            return;
        }

        if (requests?.Count >= MaxPendingRequests)
        {
            request.Sender.Tell(FleetResult.Unavailable($"{Id} already has {MaxPendingRequests} commands waiting"));
            return;
        }

        requests ??= [];
        requests.Enqueue(request);
        Partition.PendingRequestCount++;
        RequestRun(SchedulingState.QueuedUrgently, request.ReceivedNs);
    }

    public override void OnWakeUp(long dueNs) => RequestRun(SchedulingState.QueuedUrgently, dueNs);

    public override void OnHeartbeat(long dueNs)
    {
        // The next run's state is published, whatever else that run finds.
        publishByNs = 0;
        RequestRun(SchedulingState.QueuedInBackground, dueNs);
    }

    public override IEnumerable<UnitRequest> Stop()
    {
        schedulingState = SchedulingState.Stopped;
        Partition.RepeatJitter.Remove(this);
        Unschedule();
        if (requests is null)
        {
            return [];
        }

        Partition.PendingRequestCount -= requests.Count;

        // The command that Start made is left out. If it is still needed, the unit that replaces this one makes its own.
        return [.. requests.Where(request => !request.Sender.IsNobody())];
    }

    /// <summary>The command that gives a running unit every one of these inputs.</summary>
    private static UnitCommand CreateSetCommand(Inputs inputs) => new()
    {
        Set = new InputChange
        {
            Vcc = inputs.Vcc,
            En = inputs.En,
            Pwm = new PwmChange(inputs.Pwm.Frequency, inputs.Pwm.Duty),
            Ambient = inputs.Ambient,

            // In a change, null would leave SYNC as it is, and 0 takes the clock away.
            Sync = inputs.Sync ?? 0,
            Vdac = inputs.Vdac,
            Vref = inputs.Vref,
        },
    };

    /// <summary>Queues the unit to run, unless it is already queued as urgently, is running, or has stopped.</summary>
    /// <param name="dueNs">The partition's clock when the reason to run arose.</param>
    private void RequestRun(SchedulingState queued, long dueNs)
    {
        if (schedulingState < queued)
        {
            schedulingState = queued;
            Partition.Scheduler.Enqueue(this, dueNs, queued);
        }
    }

    private void AnswerFirstRequest(object answer)
    {
        if (requests is null)
        {
            return;
        }

        var request = requests.Dequeue();
        if (requests.Count == 0)
        {
            requests = null;
        }

        Partition.PendingRequestCount--;
        Partition.Commits.Answer(Id, request.Sender, answer);
    }

    private long ToUnitNs(long partitionNs) => partitionNs - Metadata.OriginNs;

    private long ToPartitionNs(long unitNs) => Metadata.OriginNs + unitNs;
}
