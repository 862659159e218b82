using Twin.Actors.Fleets;

namespace Twin.Host.ReadModel;

/// <summary>
/// The newest states and FAIL events that the broker has taken from this node. On a single node that is the whole fleet; in a
/// cluster, <see cref="FleetCensus"/>, <see cref="FleetSearch"/> and <see cref="FleetFails"/> answer for it. Thread-safe.
/// </summary>
internal sealed class FleetView(TimeProvider clock)
{
    private readonly Lock gate = new();
    private readonly StateTable states = new();
    private readonly EventFeed feed = new(clock);

    // Both are indexed by partition.
    private readonly FleetCounts[] counts = [.. PartitionMessage.AllPartitions.Select(_ => new FleetCounts())];
    private readonly long[] epochs = new long[PartitionMessage.PartitionCount];

    private long version;

    /// <summary>
    /// Raised with a unit's id, its old outline and its new state. A unit that is new to this node has no old outline, and a
    /// removed one no new state. It is not raised for a unit that moves to another node. Handlers must not block.
    /// </summary>
    public event Action<string, UnitOutline?, UnitState?>? UnitChanged;

    /// <summary>Raised when the view has forgotten units that have moved to another node.</summary>
    public event Action? UnitsMoved;

    /// <summary>Grows with every change of a state. Pages poll it, so a burst of changes costs them only one redraw.</summary>
    public long Version => Interlocked.Read(ref version);

    /// <summary>Whether the broker can be reached. While it cannot, the view keeps the last states that it took.</summary>
    public bool IsBrokerConnected { get; set; }

    public int UnitCount => states.Count;

    public UnitState? FindState(string unit) => states.Find(unit)?.Read();

    public UnitOutline? FindOutline(string unit) => states.Find(unit)?.Outline;

    /// <summary>Every unit's newest state, in natural order of id.</summary>
    public IEnumerable<KeptState> AllStates() => states.List();

    /// <summary>Likewise, for the units of some partitions.</summary>
    public IEnumerable<KeptState> StatesIn(PartitionSet partitions) =>
        partitions == PartitionSet.All ? AllStates() : AllStates().Where(state => partitions.ContainsUnit(state.Outline.Unit));

    /// <summary>Whether the view has all the units of the partition.</summary>
    public bool IsWhole(int partition) => Volatile.Read(ref epochs[partition]) > 0;

    /// <summary>Counts the units of each partition that is whole here, or that runs here.</summary>
    public NodeCounts Count(Func<int, bool> runsHere)
    {
        lock (gate)
        {
            var held = PartitionMessage.AllPartitions.Where(partition => IsWhole(partition) || runsHere(partition));
            return new NodeCounts(Version, [.. held.Select(partition => counts[partition].Copy(partition, epochs[partition]))]);
        }
    }

    /// <inheritdoc cref="EventFeed.RecentEvents"/>
    public ImmutableArray<FailChanged> RecentEvents() => feed.RecentEvents();

    /// <inheritdoc cref="EventFeed.FaultsByMinute"/>
    public ImmutableArray<FaultMinute> FaultsByMinute() => feed.FaultsByMinute();

    /// <inheritdoc cref="EventFeed.Add"/>
    public void Apply(FailChanged fail) => feed.Add(fail);

    /// <summary>Takes a state, unless the view already has a newer one.</summary>
    /// <param name="state">Null when the unit was removed.</param>
    public void Apply(string unit, UnitState? state)
    {
        var partition = PartitionMessage.ComputePartition(unit);
        UnitOutline? before;
        lock (gate)
        {
            var kept = states.Find(unit);
            before = kept?.Outline;
            if (state is null)
            {
                Remove(unit);
                kept = null;
            }
            else if (kept is null)
            {
                kept = states.Add(unit, state);
            }
            else if (kept.IsNewerThan(state))
            {
                return;
            }
            else
            {
                kept.Overwrite(state);
            }

            counts[partition].Replace(before, kept?.Outline);
            Interlocked.Increment(ref version);
        }

        UnitChanged?.Invoke(unit, before, state);
    }

    /// <summary>Call when the view has been given a state of each unit of the partition, under the claim of this epoch.</summary>
    public void MarkWhole(int partition, long epoch)
    {
        lock (gate)
        {
            epochs[partition] = epoch;
            Interlocked.Increment(ref version);
        }
    }

    /// <summary>Forgets the units of partitions that are whole on other nodes, unless they have come back here.</summary>
    public void Forget(PartitionSet moved, Func<int, bool> runsHere)
    {
        // Under the lock, no state of a partition that comes back can get between the check and the removal.
        lock (gate)
        {
            var held = moved.List().Where(partition => IsWhole(partition) || counts[partition].UnitCount > 0);
            var gone = PartitionSet.Of(held.Where(partition => !runsHere(partition)));
            if (gone == default)
            {
                return;
            }

            foreach (var partition in gone.List())
            {
                Volatile.Write(ref epochs[partition], 0);
                counts[partition] = new FleetCounts();
            }

            foreach (var state in StatesIn(gone))
            {
                Remove(state.Outline.Unit);
            }
        }

        UnitsMoved?.Invoke();
    }

    private void Remove(string unit)
    {
        states.Remove(unit);
        feed.ForgetUnit(unit);
    }
}
