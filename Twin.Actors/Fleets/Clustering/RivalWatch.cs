using Twin.Actors.Fleets.Partitions;

namespace Twin.Actors.Fleets.Clustering;

/// <summary>
/// Notices that another cluster runs the same fleet, as when the first seed is restarted while it is cut off and founds its own.
/// Akka never merges two clusters, so they would take the partitions from each other for ever. The sign is a partition that this
/// node's cluster has placed here, and that another node has claimed and goes on writing.
/// </summary>
internal sealed class RivalWatch(FleetNode node, TimeProvider time)
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromSeconds(1);

    /// <summary>A node that the cluster has removed may make a late claim, but has stopped by then.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(8);

    /// <summary>An owner commits every 2 s. The verdict still comes before the partition claims again, after 15 s.</summary>
    private static readonly TimeSpan Observation = TimeSpan.FromSeconds(4);

    /// <summary>Completes once there is a rival.</summary>
    public async Task WaitForRivalAsync(CancellationToken cancellation)
    {
        while (true)
        {
            await Task.Delay(PollInterval, time, cancellation);
            var lost = PartitionMessage.AllPartitions.Where(HasLostClaim).ToList();
            if (lost.Count > 0 && await IsWrittenByAnotherAsync(lost[0], cancellation))
            {
                return;
            }
        }
    }

    private bool HasLostClaim(int partition) => node.Statuses[partition] is { Actor: not null, IsPresent: false };

    private async Task<bool> IsWrittenByAnotherAsync(int partition, CancellationToken cancellation)
    {
        try
        {
            await Task.Delay(Grace, time, cancellation);
            var before = await node.Journal.LoadAsync(partition, maxCommandIds: 0);
            await Task.Delay(Observation, time, cancellation);
            var after = await node.Journal.LoadAsync(partition, maxCommandIds: 0);
            return after.Position != before.Position && HasLostClaim(partition);
        }
        catch (FleetUnavailableException problem)
        {
            node.Errors.Report(ErrorPlace.Partitions, "It is not known who runs a partition that this node has lost", problem);
            return false;
        }
    }
}
