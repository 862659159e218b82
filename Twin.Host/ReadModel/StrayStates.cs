using Twin.Actors.Fleets;

namespace Twin.Host.ReadModel;

/// <summary>
/// Keeps strays out of the <see cref="FleetView"/>: states on an outside broker whose units this fleet does not have, such as
/// those that an earlier fleet left retained. Only a unit's first state waits while the fleet is asked, in a batch with others.
/// </summary>
internal sealed class StrayStates(FleetView view, IFleet fleet, ErrorReporter errors) : BackgroundService
{
    private const int MaxBatchSize = 20_000;

    /// <summary>Anyone may publish states, so their ids are bounded. Those beyond it are listed after a restart.</summary>
    private const int MaxStrays = 1_000_000;

    private static readonly TimeSpan RetryDelay = TimeSpan.FromMilliseconds(250);

    private readonly Lock gate = new();
    private readonly HashSet<string> strays = [];

    /// <summary>The newest state of each unit about which the fleet has yet to answer.</summary>
    private readonly Dictionary<string, UnitState> undecided = [];

    /// <summary>Released when <see cref="undecided"/> gets an entry.</summary>
    private readonly SemaphoreSlim hasWork = new(0);

    public int Count => strays.Count;

    public int UndecidedCount => undecided.Count;

    /// <summary>Takes a state from the broker; null when its topic was cleared.</summary>
    public void Offer(string unit, UnitState? state)
    {
        var wasInView = state is not null && view.TryUpdate(unit, state);
        if (wasInView)
        {
            return;
        }

        lock (gate)
        {
            if (state is null)
            {
                undecided.Remove(unit);
                strays.Remove(unit);
                view.Apply(unit, state: null);
                return;
            }

            // The unit may have been let in since the first try.
            var isInViewNow = view.TryUpdate(unit, state);
            if (!isInViewNow)
            {
                Hold(unit, state);
            }
        }
    }

    /// <summary>The strays' ids, in natural order.</summary>
    public List<string> List()
    {
        lock (gate)
        {
            return [.. strays.Order(NaturalOrder.Instance)];
        }
    }

    /// <summary>Whether the broker is known to have a state of this id, whether or not the fleet has such a unit.</summary>
    public bool HasState(string unit)
    {
        lock (gate)
        {
            return strays.Contains(unit) || undecided.ContainsKey(unit) || view.FindState(unit) is not null;
        }
    }

    /// <summary>Clears the retained states of those ids that the fleet still has no unit for, and returns them.</summary>
    /// <exception cref="FleetUnavailableException">The fleet cannot be asked.</exception>
    public async Task<IReadOnlyList<string>> ClearAsync(IReadOnlyList<string> units)
    {
        var cleared = await fleet.FindStraysAsync(units, clear: true);
        foreach (var unit in cleared)
        {
            await view.WaitUntilAsync(() => !HasState(unit));
            if (HasState(unit))
            {
                // The broker is away or slow. The rest are on their way all the same.
                break;
            }
        }

        return cleared;
    }

    public override void Dispose()
    {
        base.Dispose();
        hasWork.Dispose();
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (true)
        {
            await hasWork.WaitAsync(stoppingToken);
            while (TakeBatch() is { Count: > 0 } batch)
            {
                var isDecided = await TryDecideAsync(batch);
                await Task.Delay(isDecided ? TimeSpan.Zero : RetryDelay, stoppingToken);
            }
        }
    }

    private void Hold(string unit, UnitState state)
    {
        undecided[unit] = state;
        if (hasWork.CurrentCount == 0)
        {
            hasWork.Release();
        }
    }

    private Dictionary<string, UnitState> TakeBatch()
    {
        lock (gate)
        {
            return undecided.Take(MaxBatchSize).ToDictionary();
        }
    }

    private async Task<bool> TryDecideAsync(Dictionary<string, UnitState> batch)
    {
        try
        {
            var found = (await fleet.FindStraysAsync(batch.Keys, clear: false)).ToHashSet();
            foreach (var (unit, state) in batch)
            {
                Decide(unit, askedAbout: state, isStray: found.Contains(unit));
            }

            return true;
        }
        catch (FleetUnavailableException problem)
        {
            // A fleet that is starting or stopping is expected not to answer, and an outage is reported where it is met.
            if (fleet.Status is { IsReady: true, Problem: null })
            {
                errors.Report(ErrorPlace.Mqtt, "New units' states wait until the fleet can say whether it has them", problem);
            }

            return false;
        }
    }

    private void Decide(string unit, UnitState askedAbout, bool isStray)
    {
        lock (gate)
        {
            // A state that has come since the question may be that of a unit that was added since, so it is asked about again.
            var newest = undecided.GetValueOrDefault(unit);
            if (newest is null || (isStray && !ReferenceEquals(newest, askedAbout)))
            {
                return;
            }

            undecided.Remove(unit);
            if (!isStray)
            {
                strays.Remove(unit);
                view.Apply(unit, newest);
            }
            else if (strays.Count < MaxStrays)
            {
                strays.Add(unit);
            }
        }
    }
}
