using System.Collections.Concurrent;
using Twin.Actors.Fleets;

namespace Twin.Tests.Fleets;

/// <summary>Stands where the broker would, and keeps all that it is given.</summary>
internal sealed class RecordingPublisher : IFleetPublisher
{
    private volatile TaskCompletionSource? away;

    public ConcurrentQueue<UnitEvent> Events { get; } = [];

    public ConcurrentQueue<UnitState> States { get; } = [];

    public ConcurrentQueue<string> Retired { get; } = [];

    public void GoAway() => away = new TaskCompletionSource();

    public void ComeBack() => away?.SetResult();

    public async Task PublishAsync(IReadOnlyList<UnitEvent> events, CancellationToken cancellation)
    {
        await (away?.Task ?? Task.CompletedTask).WaitAsync(cancellation);
        events.ToList().ForEach(Events.Enqueue);
    }

    public void Offer(UnitState state) => States.Enqueue(state);

    public void Retire(string unit) => Retired.Enqueue(unit);
}
