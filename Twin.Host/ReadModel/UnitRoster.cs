using Twin.Actors.Chips;
using Twin.Actors.Fleets;
using Twin.Host.Formats.Mappings;

namespace Twin.Host.ReadModel;

/// <summary>
/// The whole fleet's units that the fleet file does not name, and the group that discovered each. Any node may read a device's
/// message, so each keeps this list. Only a partition whose list has changed is fetched again, and a fleet with no mappings
/// keeps none. Thread-safe.
/// </summary>
internal sealed class UnitRoster : IPeerFollower
{
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(5);

    private readonly FleetCensus census;
    private readonly IPeers peers;
    private readonly GroupMembership membership;
    private readonly ShareQuestion<ulong[], Page[]> changedPages;

    /// <summary>Guards the two arrays, which are indexed by partition.</summary>
    private readonly Lock gate = new();
    private readonly Dictionary<string, string?>[] groupsByUnit =
        [.. PartitionMessage.AllPartitions.Select(_ => new Dictionary<string, string?>())];

    /// <summary>The exclusive or of the entries' hashes.</summary>
    private readonly ulong[] fingerprints = new ulong[PartitionMessage.PartitionCount];

    public UnitRoster(FleetView view, FleetCensus census, IPeers peers, GroupMembership membership)
    {
        this.census = census;
        this.peers = peers;
        this.membership = membership;
        changedPages = new ShareQuestion<ulong[], Page[]>(peers, view, "roster/1", ListChangedPages);
        if (IsNeeded)
        {
            view.UnitChanged += OnUnitChanged;
        }
    }

    /// <summary>Raised with a unit that is new or relabelled, and its group if it has one. Handlers must not block.</summary>
    public event Action<string, string?>? Entered;

    /// <summary>Raised with a unit that has been removed from the fleet. Handlers must not block.</summary>
    public event Action<string>? Removed;

    private bool IsNeeded => !membership.Groups.IsEmpty;

    public bool Contains(string unit)
    {
        lock (gate)
        {
            return groupsByUnit[PartitionMessage.ComputePartition(unit)].ContainsKey(unit);
        }
    }

    /// <summary>Call it once the fleet is ready. It waits for the units of earlier runs, but only for a few seconds.</summary>
    public async Task WaitUntilFullAsync(CancellationToken cancellation = default)
    {
        if (IsNeeded)
        {
            await census.WaitUntilWholeAsync(LongestWait, cancellation);
            await RefreshAsync();
        }
    }

    public Task RefreshAsync()
    {
        var elsewhere = census.Layout.Shares.Where(share => IsNeeded && share.Node != NodeShare.ThisNode);
        return Task.WhenAll(elsewhere.Select(FetchAsync));
    }

    private static ulong Hash(string unit, string? group) => Variation.DeriveSeed(0, $"{unit}/{group}");

    private async Task FetchAsync(NodeShare share)
    {
        try
        {
            foreach (var page in await changedPages.AskAsync(share with { Partitions = share.Whole }, [.. fingerprints]))
            {
                Replace(page);
            }
        }
        catch (FleetUnavailableException)
        {
            // The list stays as it is until the partitions' next node answers.
        }
    }

    private Page[] ListChangedPages(ulong[] known, PartitionSet partitions)
    {
        lock (gate)
        {
            var changed = partitions.List().Where(partition => known[partition] != fingerprints[partition]);
            return [.. changed.Select(partition => new Page(partition, groupsByUnit[partition].ToDictionary()))];
        }
    }

    private void Replace(Page page)
    {
        lock (gate)
        {
            // It has come here since, and the view knows better.
            if (peers.RunsHere(page.Partition))
            {
                return;
            }

            foreach (var unit in groupsByUnit[page.Partition].Keys.Except(page.GroupsByUnit.Keys).ToList())
            {
                Remove(page.Partition, unit);
            }

            foreach (var (unit, group) in page.GroupsByUnit)
            {
                Enter(page.Partition, unit, group);
            }
        }
    }

    private void OnUnitChanged(string unit, UnitOutline? before, UnitState? after)
    {
        var hasSameLabels = before is not null && after is not null && before.Labels == after.Labels;
        if (hasSameLabels || membership.IsListed(unit))
        {
            return;
        }

        var partition = PartitionMessage.ComputePartition(unit);
        lock (gate)
        {
            if (after is null)
            {
                Remove(partition, unit);
            }
            else
            {
                Enter(partition, unit, after.Labels?.GetValueOrDefault(DeviceGroup.DiscoveredLabel));
            }
        }
    }

    private void Enter(int partition, string unit, string? group)
    {
        var wasKnown = groupsByUnit[partition].TryGetValue(unit, out var oldGroup);
        if (wasKnown && oldGroup == group)
        {
            return;
        }

        groupsByUnit[partition][unit] = group;
        fingerprints[partition] ^= Hash(unit, group) ^ (wasKnown ? Hash(unit, oldGroup) : 0);
        Entered?.Invoke(unit, group);
    }

    private void Remove(int partition, string unit)
    {
        var wasKnown = groupsByUnit[partition].Remove(unit, out var group);
        if (wasKnown)
        {
            fingerprints[partition] ^= Hash(unit, group);
        }

        Removed?.Invoke(unit);
    }

    /// <summary>One partition's list.</summary>
    private sealed record Page(int Partition, Dictionary<string, string?> GroupsByUnit);
}
