using Twin.Actors.Fleets;

namespace Twin.Host.Alarms;

/// <summary>A unit's state as the fleet gave it out. A null state means that the unit was removed.</summary>
/// <param name="Timestamp">When, by the monotonic clock.</param>
/// <param name="At">When, in UTC.</param>
internal readonly record struct ObservedState(string Unit, UnitState? State, long Timestamp, DateTime At);

/// <summary>
/// Holds the states of this node's units for the <see cref="AlarmMonitor"/>. They come straight from the fleet, so alarms need no
/// broker, and nobody can raise one by publishing a state. Adding never waits.
/// </summary>
internal sealed class StateInbox(TimeProvider clock)
{
    /// <summary>Beyond this many, only each unit's newest state is kept.</summary>
    private const int Capacity = 50_000;

    /// <summary>So many states are not left for the next tick, or they would outlive a collection and have to be moved.</summary>
    private const int CrowdedAt = 200;

    private readonly Lock gate = new();
    private readonly Dictionary<string, ObservedState> overflow = [];
    private List<ObservedState> states = [];
    private TaskCompletionSource crowded = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Completes the next time that the inbox becomes crowded.</summary>
    public Task NextCrowd => Volatile.Read(ref crowded).Task;

    public void Add(string unit, UnitState? state)
    {
        var observed = new ObservedState(unit, state, clock.GetTimestamp(), clock.GetUtcNow().UtcDateTime);
        lock (gate)
        {
            if (states.Count < Capacity)
            {
                states.Add(observed);
            }
            else
            {
                overflow[unit] = observed;
            }

            if (states.Count == CrowdedAt)
            {
                Interlocked.Exchange(ref crowded, new(TaskCreationOptions.RunContinuationsAsynchronously)).SetResult();
            }
        }
    }

    /// <summary>Empties the inbox. Each unit's states are in order.</summary>
    public List<ObservedState> TakeAll()
    {
        lock (gate)
        {
            var taken = states;
            taken.AddRange(overflow.Values);
            states = [];
            overflow.Clear();
            return taken;
        }
    }
}

/// <summary>Passes on all that the fleet publishes, and puts each state into the inbox too.</summary>
internal sealed class StateTap(IFleetPublisher publisher, StateInbox inbox) : IFleetPublisher
{
    public Task PublishEventsAsync(IReadOnlyList<UnitEvent> events, CancellationToken cancellation) =>
        publisher.PublishEventsAsync(events, cancellation);

    public void QueueState(UnitState state)
    {
        publisher.QueueState(state);
        if (state.Unit is { } unit)
        {
            inbox.Add(unit, state);
        }
    }

    public void ClearRetainedState(string unit)
    {
        publisher.ClearRetainedState(unit);
        inbox.Add(unit, state: null);
    }

    public UnitState? FindLastState(string unit) => publisher.FindLastState(unit);

    public void MarkStarted(int partition, long epoch) => publisher.MarkStarted(partition, epoch);
}
