using System.Threading.Channels;
using Twin.Actors.Fleets;
using Twin.Host.Observability;
using Twin.Host.ReadModel;

namespace Twin.Host.Mqtt;

/// <summary>
/// Puts the fleet's events and states on the bus. Events are published while the caller waits, so none is dropped. States
/// are queued, and a unit's newer state replaces one that has not gone out yet. What the broker has taken goes to the
/// <see cref="FleetView"/>.
/// </summary>
internal sealed class MqttFleetPublisher : BackgroundService, IFleetPublisher
{
    private const int MaxBatchSize = 256;

    /// <summary>How long a stop waits for the broker to take the last states.</summary>
    private static readonly TimeSpan StopTimeout = TimeSpan.FromSeconds(3);

    private readonly MessageBusBase bus;
    private readonly FleetView view;
    private readonly Instruments instruments;
    private readonly ErrorReporter errors;
    private readonly TimeProvider clock;
    private readonly DateTime startedAt;

    /// <summary>Completes when subscribers have had time to connect after the start.</summary>
    private readonly Task resubscribeGrace;

    /// <summary>
    /// The newest unpublished state of each unit; null clears its retained topic. Its lock keeps it in step with
    /// <see cref="queue"/>: a unit is queued only as it is added here.
    /// </summary>
    private readonly Dictionary<string, UnitState?> pendingStates = [];

    /// <summary>The order in which states go out. A unit is in it once at most, so the size of the fleet bounds it.</summary>
    private readonly Channel<StateQueueEntry> queue = Channel.CreateUnbounded<StateQueueEntry>();

    /// <summary>The states last taken from <see cref="pendingStates"/>, under its lock. The view may not have them yet.</summary>
    private List<BusMessage> lastBatch = [];

    public MqttFleetPublisher(
        MessageBusBase bus, FleetView view, Instruments instruments, ErrorReporter errors, TimeProvider clock)
    {
        this.bus = bus;
        this.view = view;
        this.instruments = instruments;
        this.errors = errors;
        this.clock = clock;
        startedAt = clock.GetUtcNow().UtcDateTime;
        resubscribeGrace = WaitForSubscribersAsync(bus);
        instruments.ObserveQueue("states", () => queue.Reader.Count);
    }

    /// <summary>The unit whose state was last queued; null until one has been.</summary>
    public string? LastUnit { get; private set; }

    public async Task PublishEventsAsync(IReadOnlyList<UnitEvent> events, CancellationToken cancellation)
    {
        // What an earlier run left unpublished would otherwise go out before anyone could have connected to receive it.
        if (!resubscribeGrace.IsCompleted && BeginsBeforeThisRun(events))
        {
            await resubscribeGrace.WaitAsync(cancellation);
        }

        var publishingBegan = clock.GetUtcNow();
        await bus.PublishAsync([.. events.Select(BusMessage.CreateEvent)], cancellation);
        instruments.RecordPublishedEvents(events, publishingBegan);
        foreach (var fail in events.OfType<FailChanged>())
        {
            view.Apply(fail);
        }
    }

    public void QueueState(UnitState state)
    {
        var unit = state.Unit ?? throw new ArgumentException("The state names no unit.", nameof(state));
        LastUnit = unit;
        QueueState(unit, state);
    }

    public void ClearRetainedState(string unit) => QueueState(unit, state: null);

    public UnitState? FindLastState(string unit)
    {
        lock (pendingStates)
        {
            if (pendingStates.TryGetValue(unit, out var pending))
            {
                return pending;
            }

            return lastBatch.Find(message => GetUnit(message) == unit) is { } taken ? taken.State : view.FindState(unit);
        }
    }

    public void MarkStarted(int partition, long epoch) =>
        queue.Writer.TryWrite(new StateQueueEntry(Unit: null, () => view.MarkWhole(partition, epoch)));

    /// <summary>Completes once the broker has every state that has been offered so far.</summary>
    public Task FlushAsync()
    {
        var flushed = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        queue.Writer.TryWrite(new StateQueueEntry(Unit: null, flushed.SetResult));
        return flushed.Task;
    }

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        var canPublish = ExecuteTask is not null && bus.UnavailableReason is null;
        if (canPublish)
        {
            await errors.WaitForEndAsync(
                FlushAsync().WaitAsync(StopTimeout, cancellationToken), ErrorPlace.Mqtt, "The last states were not published");
        }

        await base.StopAsync(cancellationToken);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (await queue.Reader.WaitToReadAsync(stoppingToken))
        {
            var (batch, onFlushed) = TakeBatch();
            await bus.PublishAsync(batch, stoppingToken);
            if (!bus.KeepsStatesInView)
            {
                batch.ForEach(message => view.Apply(GetUnit(message), message.State));
            }

            onFlushed?.Invoke();
        }
    }

    private static async Task WaitForSubscribersAsync(MessageBusBase bus)
    {
        await bus.WhenReady.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await Task.Delay(MessageBusBase.ResubscribeGrace);
    }

    private static string GetUnit(BusMessage message) => message.State?.Unit ?? UnitTopic.ExtractUnit(message.Topic);

    private static BusMessage CreateStateMessage(string unit, UnitState? state)
    {
        if (state is null)
        {
            return new BusMessage(Topics.State(unit), ReadOnlyMemory<byte>.Empty) { Retain = true };
        }

        return BusMessage.CreateState(state);
    }

    private bool BeginsBeforeThisRun(IReadOnlyList<UnitEvent> events) => events.Count > 0 && events[0].Time < startedAt;

    /// <summary>Takes queued states until the batch is full, the queue is empty or a flush is next.</summary>
    private (List<BusMessage> Batch, Action? OnFlushed) TakeBatch()
    {
        lock (pendingStates)
        {
            lastBatch = [];
            while (lastBatch.Count < MaxBatchSize && queue.Reader.TryRead(out var entry))
            {
                if (entry.Unit is not { } unit)
                {
                    return (lastBatch, entry.OnFlushed);
                }

                pendingStates.Remove(unit, out var state);
                lastBatch.Add(CreateStateMessage(unit, state));
            }

            return (lastBatch, OnFlushed: null);
        }
    }

    private void QueueState(string unit, UnitState? state)
    {
        lock (pendingStates)
        {
            var needsQueuing = pendingStates.TryAdd(unit, state);
            if (needsQueuing)
            {
                queue.Writer.TryWrite(new StateQueueEntry(unit, OnFlushed: null));
            }
            else
            {
                pendingStates[unit] = state;
            }
        }
    }

    /// <summary>Either a unit whose state is to go out, or a flush that waits for all the entries before it.</summary>
    private readonly record struct StateQueueEntry(string? Unit, Action? OnFlushed);
}
