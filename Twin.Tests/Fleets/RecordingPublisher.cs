using System.Collections.Concurrent;
using Twin.Actors.Fleets;

namespace Twin.Tests.Fleets;

/// <summary>Takes the place of the broker, and records all that is published.</summary>
internal sealed class RecordingPublisher : IFleetPublisher
{
    /// <summary>If set, publishing events waits for this task, as it would for a broker that is down.</summary>
    private volatile TaskCompletionSource? outage;

    public ConcurrentQueue<UnitEvent> Events { get; } = [];

    public ConcurrentQueue<UnitState> States { get; } = [];

    public ConcurrentQueue<string> Retired { get; } = [];

    public void BeginOutage() => outage = new TaskCompletionSource();

    public void EndOutage() => outage?.SetResult();

    public async Task PublishEventsAsync(IReadOnlyList<UnitEvent> events, CancellationToken cancellation)
    {
        if (outage is { } current)
        {
            await current.Task.WaitAsync(cancellation);
        }

        foreach (var unitEvent in events)
        {
            Events.Enqueue(unitEvent);
        }
    }

    public void QueueState(UnitState state) => States.Enqueue(state);

    public void ClearRetainedState(string unit) => Retired.Enqueue(unit);

    public UnitState? FindLastState(string unit) => States.LastOrDefault(state => state.Unit == unit);

    public void MarkStarted(int partition, long epoch)
    {
        // Only a fleet view needs to know.
    }
}
