using Twin.Actors.Circuit;
using Twin.Actors.Fleets.Journal;

namespace Twin.Actors.Fleets.Partitions;

/// <summary>Claims and loads a partition for its actor. It holds the claim, and knows when another attempt is due.</summary>
internal sealed class PartitionLoader(int partition, FleetNode node)
{
    /// <summary>
    /// The wait before claiming again, after losing the claim. A node that the cluster has removed stops well within this time,
    /// so it never takes a partition back from its new owner.
    /// </summary>
    private const long ReclaimDelayNs = 15 * VirtualTime.Second;

    /// <summary>
    /// An outage fails the claim. A load that fails this many times in a row, each straight after a claim was written, has
    /// another cause.
    /// </summary>
    private const int MaxFailuresWithStore = 10;

    private readonly PartitionStatus status = node.Statuses[partition];

    /// <summary>The fencing token of this node's claim (see <see cref="IJournal.ClaimAsync"/>); null while it has none.</summary>
    private long? epoch;

    private long nextLoadNs;
    private bool isLoading;
    private int failuresWithStore;

    public bool IsDue => !isLoading && node.Clock.NowNs >= nextLoadNs;

    /// <summary>Begins an attempt. The actor passes its outcome to <see cref="Finish"/>.</summary>
    public Task<LoadOutcome> StartAsync()
    {
        isLoading = true;
        return ClaimAndLoadAsync(node.Journal, partition, epoch);
    }

    public void Finish(LoadOutcome outcome)
    {
        isLoading = false;
        switch (outcome)
        {
            case LoadSucceeded loaded:
                epoch = loaded.Epoch;
                ForgetSetAsideUnits(except: loaded.Stored.UnreadableUnits);
                break;
            case LoadFailed { WasStoreReached: true } failed:
                RecordFailure(failed.Cause);
                break;
            default:
                ClearFailures();
                break;
        }
    }

    /// <summary>Call when the partition could not be loaded or started, though the store is there.</summary>
    public void RecordFailure(Exception cause)
    {
        node.Errors.Report(ErrorPlace.Partitions, $"Partition {partition} could not be loaded, and will be tried again", cause);
        failuresWithStore++;
        if (failuresWithStore >= MaxFailuresWithStore)
        {
            status.LoadFailure = $"partition {partition} cannot be loaded: {cause.Message}";
        }
    }

    public void ClearFailures()
    {
        failuresWithStore = 0;
        status.LoadFailure = null;
    }

    /// <summary>Call when the partition is no longer this node's.</summary>
    public void GiveUpClaim()
    {
        epoch = null;
        nextLoadNs = node.Clock.NowNs + ReclaimDelayNs;
        ForgetSetAsideUnits(except: []);
    }

    /// <summary>
    /// If this node already holds an epoch, it only confirms it. A new claim could take the partition from a node that has
    /// claimed it meanwhile.
    /// </summary>
    private static async Task<LoadOutcome> ClaimAndLoadAsync(IJournal journal, int partition, long? heldEpoch)
    {
        var epoch = await journal.ClaimAsync(partition, heldEpoch);
        if (epoch is null)
        {
            var missingRow = new InvalidDataException("its row of twin_partitions is missing");
            return heldEpoch is null ? new LoadFailed(missingRow, WasStoreReached: true) : new LoadRefused();
        }

        try
        {
            return new LoadSucceeded(epoch.Value, await journal.LoadAsync(partition, RecentCommandIds.Capacity));
        }
        catch (FleetUnavailableException problem)
        {
            return new LoadFailed(problem, WasStoreReached: true);
        }
    }

    private void ForgetSetAsideUnits(IReadOnlyList<UnreadableUnit> except)
    {
        foreach (var name in status.SetAsideRowNames.Except(except.Select(unit => unit.RowName)).ToList())
        {
            node.SetAside.Remove(StoredRowKind.Unit, name);
            status.SetAsideRowNames.Remove(name);
        }
    }
}
