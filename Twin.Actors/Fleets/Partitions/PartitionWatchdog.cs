namespace Twin.Actors.Fleets.Partitions;

/// <summary>
/// Notices a partition of this node that has stopped making progress. Any progress counts, so a busy one is not taken for stuck.
/// It counts the fleet's ticks and not the time, so neither is one whose whole process was paused.
/// </summary>
internal sealed class PartitionWatchdog(FleetNode node)
{
    /// <summary>Assumed: far longer than a commit or a page of events takes. A tick is a second.</summary>
    private const int StalledAfterTicks = 30;

    /// <summary>Assumed: far longer than the largest partition takes to start its units, which is one message.</summary>
    private const int StuckAfterTicks = 180;

    private readonly Lock gate = new();
    private readonly ImmutableArray<WatchedPartition> partitions =
        [.. node.Statuses.Select(status => new WatchedPartition(status))];

    /// <summary>Why nothing is being stored or published, though nothing has failed; null when all is well.</summary>
    public string? Stall { get; private set; }

    /// <summary>What has stopped for good; null when nothing has.</summary>
    public string? Failure { get; private set; }

    public void Tick(IPlacement placement)
    {
        lock (gate)
        {
            string? stall = null;
            string? failure = null;
            foreach (var (number, partition) in partitions.Index())
            {
                partition.Observe(isHosted: placement.Hosts(number));
                stall ??= DescribeStall(partition);
                failure ??= DescribeFailure(partition, number);
            }

            Stall = stall;
            Failure = failure;
        }
    }

    private static string? DescribeStall(WatchedPartition partition)
    {
        if (partition.Commits.IdleTicks >= StalledAfterTicks)
        {
            return $"some units have stored nothing for {StalledAfterTicks} s";
        }

        var isPublishingStalled = partition.Publishing.IdleTicks >= StalledAfterTicks;
        return isPublishingStalled ? $"stored events have waited for {StalledAfterTicks} s with none published" : null;
    }

    private static string? DescribeFailure(WatchedPartition partition, int number)
    {
        if (partition.Messages.IdleTicks >= StuckAfterTicks)
        {
            return $"partition {number} has handled no message for {StuckAfterTicks} s";
        }

        if (partition.Status.Outbox?.Failure is { } failure)
        {
            return $"partition {number} has stopped publishing: {failure.Message}";
        }

        return partition.Status.LoadFailure;
    }

    /// <summary>The three kinds of progress that a partition makes.</summary>
    private sealed class WatchedPartition(PartitionStatus status)
    {
        public PartitionStatus Status => status;

        public ProgressCounter Messages { get; } = new();

        public ProgressCounter Commits { get; } = new();

        public ProgressCounter Publishing { get; } = new();

        public void Observe(bool isHosted)
        {
            var outbox = status.Outbox;
            var isLoaded = isHosted && outbox is not null && status.Problem is null;
            Messages.Observe(status.MessageCount, shouldGrow: isHosted);
            Commits.Observe(status.CommitCount, shouldGrow: isLoaded);
            Publishing.Observe(outbox?.Published ?? 0, shouldGrow: outbox is { UnpublishedCount: > 0 });
        }
    }

    /// <summary>For how many ticks a count has stood still when it should have grown.</summary>
    private sealed class ProgressCounter
    {
        private long lastCount;

        public int IdleTicks { get; private set; }

        public void Observe(long count, bool shouldGrow)
        {
            IdleTicks = shouldGrow && count == lastCount ? IdleTicks + 1 : 0;
            lastCount = count;
        }
    }
}
