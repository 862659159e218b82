using Akka.Actor;
using Twin.Actors.Fleets.Journal;
using Twin.Actors.Units;

namespace Twin.Actors.Fleets.Live;

/// <summary>
/// A unit that the engine runs: its queue of requests, and its turns with the <see cref="UnitScheduler"/>. How far it runs in a
/// turn is up to its clock: see <see cref="SimulatedUnit"/> and <see cref="SteppedUnit"/>.
/// </summary>
internal abstract class ScheduledUnit(UnitRecord record, PartitionContext partition) : LiveUnit(record, partition)
{
    private const int MaxPendingRequests = 4096;

    /// <summary>
    /// Commands and queries, oldest first. Null when empty, to save memory: most units of a large fleet have none.
    /// </summary>
    private Queue<UnitRequest>? requests;

    /// <summary>The unit's checkpoint, packed, since a fleet holds one for each of its units.</summary>
    private byte[]? snapshot = record.Snapshot;

    /// <summary>Whether it has been powered up on its present hardware (its <see cref="UnitIncarnation"/>).</summary>
    protected bool HasCheckpoint => snapshot is not null;

    /// <summary>The time of its checkpoint. Reading that also refuses a stored one that the unit cannot go on from.</summary>
    protected long? CheckpointNs { get; private set; } = record.ReadUnitCheckpoint()?.NowNs;

    protected SchedulingState SchedulingState { get; set; }

    /// <summary>Whether its latest run was planned as background work.</summary>
    protected bool WasRunInBackground { get; private set; }

    protected UnitRequest? FirstRequest => requests?.Peek();

    public override UnitRecord ToRecord() => new(Definition, Metadata, snapshot);

    /// <summary>
    /// The message that loads this unit into a pooled actor: either a cold start or a resume from its checkpoint.
    /// </summary>
    public virtual object CreateActivationMessage()
    {
        if (snapshot is null)
        {
            return Metadata.Incarnation.CreateBeginMessage(Definition);
        }

        return new ResumeUnit(Definition.Device, UnitCheckpoint.FromStored(snapshot));
    }

    /// <summary>
    /// Called by the scheduler on the unit's turn. Returns the message for the unit actor, or null if there is nothing to run, as
    /// when the unit has run or stopped since it was queued.
    /// </summary>
    public Advance? PlanAdvance()
    {
        var isQueued = SchedulingState is SchedulingState.QueuedInBackground or SchedulingState.QueuedUrgently;
        if (!isQueued)
        {
            return null;
        }

        WasRunInBackground = SchedulingState == SchedulingState.QueuedInBackground;
        var advance = PlanTurn();
        SchedulingState = advance is null ? SchedulingState.Idle : SchedulingState.Running;
        return advance;
    }

    /// <summary>Takes the unit actor's result. It is ignored if the unit was replaced or removed while it ran.</summary>
    public abstract void CompleteAdvance(AdvanceResult result);

    /// <summary>Called when a block threw. The unit keeps its last checkpoint.</summary>
    public abstract void FailAdvance(string reason);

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
        RequestRun(ChooseQueue(request), request.ReceivedNs);
    }

    public override void OnWakeUp(long dueNs) => RequestRun(SchedulingState.QueuedUrgently, dueNs);

    public override IEnumerable<UnitRequest> Stop()
    {
        SchedulingState = SchedulingState.Stopped;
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

    /// <summary>Answers what needs no run, and chooses the next run if there is to be one.</summary>
    protected abstract Advance? PlanTurn();

    protected void SetCheckpoint(UnitCheckpoint? checkpoint)
    {
        snapshot = checkpoint?.ToStored();
        CheckpointNs = checkpoint?.NowNs;
    }

    /// <summary>For a run in which nothing happened. The snapshot stays, since it leads to the same state.</summary>
    protected void MoveCheckpointTo(long nowNs) => CheckpointNs = nowNs;

    /// <summary>Queues the unit to run, unless it is already queued as urgently, is running, or has stopped.</summary>
    /// <param name="dueNs">When the run became due, on the partition's clock (see <see cref="PartitionContext"/>).</param>
    protected virtual void RequestRun(SchedulingState queued, long dueNs)
    {
        if (SchedulingState < queued)
        {
            SchedulingState = queued;
            Partition.Scheduler.Enqueue(this, dueNs, queued);
        }
    }

    /// <summary>Queues the unit again if a request is waiting.</summary>
    protected void RequestRunForNextRequest()
    {
        if (requests?.Peek() is { } request)
        {
            RequestRun(ChooseQueue(request), request.ReceivedNs);
        }
    }

    protected void AnswerFirstRequest(object answer)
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
        Partition.Commits.Answer(Id, request.Sender, answer, canWait: request.Message is SendCommand { IsForMany: true });
    }

    /// <summary>Why a command that has not been applied before must not be applied now; null if it may be.</summary>
    protected FleetResult? FindRefusal(UnitCommand command, ImmutableArray<Fault> faults)
    {
        if (command.Expires is { } expires && expires < Partition.UtcNow)
        {
            return FleetResult.Expired(expires);
        }

        var refusal = CommandRules.FindRefusal(Definition.Device.Model, command, faults);
        return refusal is null ? null : FleetResult.Refused(refusal.ToString());
    }

    protected long? HashId(UnitCommand command) => RecentCommandIds.Hash(Id, Metadata.Incarnation, command.Id);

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

    /// <summary>A fleet command can wait, unless another request is waiting for the unit too.</summary>
    private SchedulingState ChooseQueue(UnitRequest request)
    {
        var canWait = request.Message is SendCommand { IsForMany: true } && requests?.Count == 1;
        return canWait ? SchedulingState.QueuedInBackground : SchedulingState.QueuedUrgently;
    }
}
