using System.Collections.Concurrent;

namespace Twin.Host.Mqtt.Endpoints;

/// <summary>Notes which state topics have a retained message, until it is disposed. It reads no payload.</summary>
internal sealed class RetainedStateWatch : IDisposable
{
    /// <summary>Anyone may publish states, so their ids are bounded. This is twice the largest fleet.</summary>
    private const int MaxUnits = 2_000_000;

    /// <summary>Bounds a wait to a minute, however long new units keep coming.</summary>
    private const int MaxPolls = 1200;

    /// <summary>Waits are counted in polls and not by the clock, so a pause of this process does not end one.</summary>
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(50);

    /// <summary>The values mean nothing.</summary>
    private readonly ConcurrentDictionary<string, bool> units = new();
    private readonly IDisposable subscription;
    private int changeCount;

    /// <param name="unit">An id, or <see cref="Topics.Any"/>.</param>
    public RetainedStateWatch(IMessageBus bus, string unit) => subscription = bus.Subscribe(Topics.State(unit), OnMessage);

    public ICollection<string> Units => units.Keys;

    public bool Has(string unit) => units.ContainsKey(unit);

    /// <summary>
    /// Waits until something holds, or until no unit has come or gone for a time. MQTT has no sign for the last retained message.
    /// </summary>
    public async Task WaitAsync(Func<bool> isDone, TimeSpan quietTime, CancellationToken cancellation)
    {
        var quietFor = TimeSpan.Zero;
        for (var poll = 0; poll < MaxPolls && quietFor < quietTime && !isDone(); poll++)
        {
            var countBefore = Volatile.Read(ref changeCount);
            await Task.Delay(PollInterval, cancellation);
            quietFor = Volatile.Read(ref changeCount) == countBefore ? quietFor + PollInterval : TimeSpan.Zero;
        }
    }

    public void Dispose() => subscription.Dispose();

    private ValueTask OnMessage(BusMessage message)
    {
        var unit = UnitTopic.ExtractUnit(message.Topic);
        var hasChanged = false;
        if (message.IsEmpty)
        {
            hasChanged = units.TryRemove(unit, out _);
        }
        else if (message.Retain && UnitId.IsValid(unit) && changeCount < MaxUnits)
        {
            hasChanged = units.TryAdd(unit, true);
        }

        Interlocked.Add(ref changeCount, hasChanged ? 1 : 0);
        return ValueTask.CompletedTask;
    }
}
