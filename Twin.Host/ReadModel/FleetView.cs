namespace Twin.Host.ReadModel;

/// <summary>
/// The newest state of every unit and the fleet's recent events, as any MQTT subscriber sees them, whichever nodes the units
/// run on. Thread-safe.
/// </summary>
internal sealed class FleetView(TimeProvider clock)
{
    /// <summary>
    /// The pauses of <see cref="WaitForStateAsync"/> double from 1 ms up to this, which makes about 4 s in all.
    /// </summary>
    private const int LongestPauseMs = 2048;

    private readonly Lock gate = new();
    private readonly StateTable states = new();
    private readonly FleetCounts counts = new();
    private readonly EventFeed feed = new(clock);

    private long version;

    /// <summary>
    /// Raised with a unit's id, its old state and its new state. The old state of a new unit is null, and so is the new state of
    /// a removed one. Handlers must not block.
    /// </summary>
    public event Action<string, UnitState?, UnitState?>? UnitChanged;

    /// <summary>Grows with every change. Pages poll it, so a burst of changes costs them only one redraw.</summary>
    public long Version => Interlocked.Read(ref version);

    /// <summary>Whether the broker can be reached. While it cannot, the view keeps the last states that it received.</summary>
    public bool IsBrokerConnected { get; private set; }

    public int UnitCount => states.Count;

    public UnitState? FindState(string unit) => states.Find(unit);

    /// <summary>Every unit's newest state, in natural order of id.</summary>
    public IEnumerable<UnitState> AllStates() => states.List();

    /// <summary>One page of the units that match the filter, in natural order of id.</summary>
    public UnitPage Query(UnitFilter filter, int offset = 0, int limit = int.MaxValue)
    {
        var page = ImmutableArray.CreateBuilder<UnitState>();
        var matchCount = 0;
        foreach (var state in AllStates())
        {
            if (!filter.Matches(state))
            {
                continue;
            }

            if (matchCount >= offset && page.Count < limit)
            {
                page.Add(state);
            }

            matchCount++;
        }

        return new UnitPage(page.DrainToImmutable(), matchCount);
    }

    /// <summary>Counts the units by health and by protection. Every key is present, even with a count of 0.</summary>
    public FleetSummary Summarize()
    {
        lock (gate)
        {
            return counts.Summarize(clock.GetUtcNow().UtcDateTime);
        }
    }

    /// <inheritdoc cref="EventFeed.RecentEvents"/>
    public ImmutableArray<UnitEvent> RecentEvents() => feed.RecentEvents();

    /// <inheritdoc cref="EventFeed.FaultsByMinute"/>
    public ImmutableArray<FaultMinute> FaultsByMinute() => feed.FaultsByMinute();

    /// <summary>
    /// Waits until the view's state of a unit is as expected. It gives up after a few seconds, or at once without a broker.
    /// </summary>
    public Task WaitForStateAsync(string unit, Func<UnitState?, bool> expected) =>
        WaitUntilAsync(() => expected(FindState(unit)));

    /// <summary>Waits in the same way for anything else that the broker's messages will bring about.</summary>
    public async Task WaitUntilAsync(Func<bool> isDone)
    {
        for (var pauseMs = 1; pauseMs <= LongestPauseMs; pauseMs *= 2)
        {
            if (!IsBrokerConnected || isDone())
            {
                return;
            }

            await Task.Delay(pauseMs);
        }
    }

    /// <summary>Takes a state that arrived from the broker, unless the view already has it or a newer one.</summary>
    /// <param name="state">Null when the unit was removed.</param>
    public void Apply(string unit, UnitState? state) => Apply(unit, state, mayAdd: true);

    /// <summary>Like <see cref="Apply(string, UnitState?)"/>, but false for a unit that the view does not have.</summary>
    public bool TryUpdate(string unit, UnitState state) => Apply(unit, state, mayAdd: false);

    /// <summary>Takes an event that arrived from the broker, unless it is a duplicate.</summary>
    public void Apply(UnitEvent unitEvent)
    {
        var isNew = feed.Add(unitEvent);
        if (isNew)
        {
            Interlocked.Increment(ref version);
        }
    }

    public void SetBrokerConnected(bool connected)
    {
        IsBrokerConnected = connected;
        Interlocked.Increment(ref version);
    }

    private static bool IsOlder(UnitState? received, UnitState? current)
    {
        if (received is null || current is null)
        {
            return false;
        }

        // A lower seq with a later time is newer: it comes from a service that restarted on an empty store.
        return received.Seq < current.Seq && received.Time <= current.Time;
    }

    private bool Apply(string unit, UnitState? state, bool mayAdd)
    {
        UnitState? oldState;
        lock (gate)
        {
            oldState = states.Find(unit);
            if (oldState is null && !mayAdd)
            {
                return false;
            }

            if (state == oldState || IsOlder(state, oldState))
            {
                return true;
            }

            if (state is null)
            {
                states.Remove(unit);
                feed.ForgetUnit(unit);
            }
            else
            {
                states.Set(unit, state);
            }

            counts.Replace(oldState, state);
        }

        Interlocked.Increment(ref version);
        UnitChanged?.Invoke(unit, oldState, state);
        return true;
    }
}
