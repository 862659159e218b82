using Akka.Actor;
using Twin.Actors.Fleets.Journal;
using Twin.Actors.Units;

namespace Twin.Actors.Fleets.Live;

/// <summary>Keeps one simulated unit in step with real time, and gives it its commands one at a time.</summary>
/// <remarks>
/// A request, a wake-up or a heartbeat queues the unit with the <see cref="UnitScheduler"/> (this file). When its turn comes,
/// <see cref="PlanAdvance"/> chooses how far a unit actor is to run it (SimulatedUnit.Planning.cs). Then
/// <see cref="CompleteAdvance"/> stores and publishes the result, and sets the next wake-up (SimulatedUnit.Results.cs).
/// </remarks>
internal sealed partial class SimulatedUnit(UnitRecord record, PartitionContext partition) : LiveUnit(record, partition)
{
    private const int MaxPendingRequests = 4096;

    /// <summary>Null until the unit has first run on its present hardware (its <see cref="UnitIncarnation"/>).</summary>
    private UnitCheckpoint? checkpoint = record.ParseUnitCheckpoint();

    /// <summary>
    /// Commands and queries, oldest first. Null when empty, to save memory: most units of a large fleet have none.
    /// </summary>
    private Queue<UnitRequest>? requests;

    /// <summary>The unit's faults, against which a command is checked. Null until the first run after loading.</summary>
    private ImmutableArray<Fault>? activeFaults;

    private SchedulingState schedulingState;

    /// <summary>The run that is in progress, if any.</summary>
    private ScheduledAdvance? runningAdvance;

    /// <summary>The deadline for publishing the next state, in the unit's own time.</summary>
    private long publishByNs;

    /// <summary>Whether the last published state was <c>ok</c>.</summary>
    private bool wasPublishedOk = true;

    /// <summary>The present, in the unit's own time.</summary>
    private long NowNs => ToUnitNs(Partition.NowNs);

    /// <summary>Where the last run ended, in the unit's own time.</summary>
    private long ReachedNs => checkpoint?.NowNs ?? Metadata.Incarnation.AtNs;

    private UnitRequest? FirstRequest => requests?.Peek();

    public override UnitRecord ToRecord() => new(Definition, Metadata, checkpoint?.ToUtf8());

    /// <summary>
    /// The message that loads this unit into a pooled actor: either a cold start or a resume from its checkpoint.
    /// </summary>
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
        if (request.Message is DeviceMessage)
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

        // Leave out the command that Start() queued, which has no sender. If it is still needed, the replacement unit queues it
        // again.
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
    /// <param name="dueNs">When the run became due, on the partition's clock (see <see cref="PartitionContext"/>).</param>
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
