namespace Twin.Host.ReadModel;

/// <summary>
/// The whole fleet as any MQTT subscriber sees it, whichever nodes its units run on. Safe to use from any thread.
/// </summary>
internal sealed class FleetView(TimeProvider clock)
{
    private readonly Lock gate = new();
    private readonly SortedDictionary<string, UnitState> states = new(NaturalOrder.Instance);
    private readonly FleetCounts counts = new();
    private readonly EventFeed feed = new(clock);
    private ImmutableArray<UnitState>? ordered;
    private long version;

    /// <summary>
    /// A unit's id, its state before and its state now; null where there is none. Handlers must return at once.
    /// </summary>
    public event Action<string, UnitState?, UnitState?>? UnitChanged;

    /// <summary>
    /// Grows with every change. A page that compares it on a timer draws no more often in a burst than at rest.
    /// </summary>
    public long Version => Interlocked.Read(ref version);

    /// <summary>While the broker is away, the view is as it last was.</summary>
    public bool Connected { get; private set; }

    public int Count => states.Count;

    public UnitState? Find(string unit)
    {
        lock (gate)
        {
            return states.GetValueOrDefault(unit);
        }
    }

    /// <summary>Every unit's newest state, in natural order of id.</summary>
    public ImmutableArray<UnitState> All()
    {
        lock (gate)
        {
            return ordered ??= [.. states.Values];
        }
    }

    public UnitPage Query(UnitFilter filter, int offset = 0, int limit = int.MaxValue)
    {
        var page = ImmutableArray.CreateBuilder<UnitState>();
        var total = 0;
        foreach (var state in All())
        {
            if (filter.Matches(state) && total++ >= offset && page.Count < limit)
            {
                page.Add(state);
            }
        }

        return new UnitPage(page.DrainToImmutable(), total);
    }

    /// <summary>Has a key for every health and every protection, also where the count is 0.</summary>
    public FleetSummary Summary()
    {
        lock (gate)
        {
            return counts.Summary(clock.GetUtcNow().UtcDateTime);
        }
    }

    /// <inheritdoc cref="EventFeed.Recent"/>
    public ImmutableArray<UnitEvent> RecentEvents() => feed.Recent();

    /// <inheritdoc cref="EventFeed.FaultsByMinute"/>
    public ImmutableArray<FaultMinute> FaultsByMinute() => feed.FaultsByMinute();

    /// <summary>Waits until a unit is seen as expected. It gives up soon, and at once while the broker is away.</summary>
    public async Task CatchUpAsync(string unit, Func<UnitState?, bool> expected)
    {
        for (var waitMs = 1; waitMs <= 2048 && Connected && !expected(Find(unit)); waitMs *= 2)
        {
            await Task.Delay(waitMs);
        }
    }

    /// <param name="state">Null when the unit was removed.</param>
    public void Apply(string unit, UnitState? state)
    {
        UnitState? old;
        lock (gate)
        {
            old = states.GetValueOrDefault(unit);
            if (state == old || (state?.Seq < old?.Seq && state?.Time <= old?.Time))
            {
                return;
            }

            if (state is null)
            {
                states.Remove(unit);
                feed.Forget(unit);
            }
            else
            {
                states[unit] = state;
            }

            counts.Replace(old, state);
            ordered = null;
        }

        Interlocked.Increment(ref version);
        UnitChanged?.Invoke(unit, old, state);
    }

    public void Apply(UnitEvent happening)
    {
        if (feed.Add(happening))
        {
            Interlocked.Increment(ref version);
        }
    }

    public void SetConnected(bool connected)
    {
        Connected = connected;
        Interlocked.Increment(ref version);
    }
}
