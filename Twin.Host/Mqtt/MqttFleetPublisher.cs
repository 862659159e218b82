using System.Threading.Channels;
using Twin.Actors.Fleets;
using Twin.Host.Observability;

namespace Twin.Host.Mqtt;

/// <summary>Puts the fleet's events and states on the bus.</summary>
internal sealed class MqttFleetPublisher : BackgroundService, IFleetPublisher
{
    private const int BatchSize = 256;

    /// <summary>How long a stop waits for a broker to take the last states.</summary>
    private static readonly TimeSpan Parting = TimeSpan.FromSeconds(3);

    private readonly Bus bus;
    private readonly Instruments instruments;
    private readonly TimeProvider clock;
    private readonly DateTime started;
    private readonly Task subscribersBack;

    /// <summary>The newest state of each unit that has one to go out; null clears it.</summary>
    private readonly Dictionary<string, UnitState?> newest = [];

    /// <summary>A unit stands here once at most, so the size of the fleet bounds it.</summary>
    private readonly Channel<Turn> turns = Channel.CreateUnbounded<Turn>();

    public MqttFleetPublisher(Bus bus, Instruments instruments, TimeProvider clock)
    {
        (this.bus, this.instruments, this.clock) = (bus, instruments, clock);
        (started, subscribersBack) = (clock.GetUtcNow().UtcDateTime, GraceAsync(bus));
        instruments.Watch("states", () => turns.Reader.Count);
    }

    public async Task PublishAsync(IReadOnlyList<UnitEvent> events, CancellationToken cancellation)
    {
        // What an earlier run left unpublished would otherwise go out before anyone could have connected to hear it.
        if (!subscribersBack.IsCompleted && events is [var first, ..] && first.Time < started)
        {
            await subscribersBack.WaitAsync(cancellation);
        }

        var began = clock.GetUtcNow();
        await bus.PublishAsync([.. events.Select(Message)], cancellation);
        instruments.EventsPublished(events, began);
    }

    public void Offer(UnitState state) =>
        Put(state.Unit ?? throw new ArgumentException("The state names no unit.", nameof(state)), state);

    public void Retire(string unit) => Put(unit, null);

    /// <summary>Completes once the broker has every state that has been offered so far.</summary>
    public Task FlushAsync()
    {
        var flushed = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        turns.Writer.TryWrite(new Turn(null, flushed));
        return flushed.Task;
    }

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        if (ExecuteTask is not null && bus.Trouble is null)
        {
            await FlushAsync().WaitAsync(Parting, cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        await base.StopAsync(cancellationToken);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (await turns.Reader.WaitToReadAsync(stoppingToken))
        {
            List<BusMessage> batch = [];
            TaskCompletionSource? flushed = null;
            while (batch.Count < BatchSize && flushed is null && turns.Reader.TryRead(out var turn))
            {
                flushed = turn.Flushed;
                if (turn.Unit is { } unit)
                {
                    batch.Add(Message(unit, Take(unit)) with { Retain = true });
                }
            }

            await bus.PublishAsync(batch, stoppingToken);
            flushed?.SetResult();
        }
    }

    private static async Task GraceAsync(Bus bus)
    {
        await bus.Ready.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await Task.Delay(Bus.Grace);
    }

    private static BusMessage Message(UnitEvent happening)
    {
        var unit = happening.Unit ?? throw new ArgumentException("The event names no unit.", nameof(happening));
        return BusMessage.Json(Topics.Events(unit, happening.Kind), happening) with { Traceparent = happening.Traceparent };
    }

    private static BusMessage Message(string unit, UnitState? state) =>
        state is null ? new BusMessage(Topics.State(unit), default) : BusMessage.Json(Topics.State(unit), state);

    private void Put(string unit, UnitState? state)
    {
        lock (newest)
        {
            if (newest.TryAdd(unit, state))
            {
                turns.Writer.TryWrite(new Turn(unit, null));
            }
            else
            {
                newest[unit] = state;
            }
        }
    }

    private UnitState? Take(string unit)
    {
        lock (newest)
        {
            newest.Remove(unit, out var state);
            return state;
        }
    }

    private readonly record struct Turn(string? Unit, TaskCompletionSource? Flushed);
}
