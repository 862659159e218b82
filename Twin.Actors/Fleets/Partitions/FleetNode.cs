using Twin.Actors.Fleets.Journal;
using Twin.Actors.Mirrors.Intake;

namespace Twin.Actors.Fleets.Partitions;

/// <summary>The services that the partitions on one node share, and their combined status.</summary>
internal sealed class FleetNode(
    FleetOptions options,
    IJournal journal,
    IFleetPublisher publisher,
    MonotonicClock clock,
    ErrorReporter errors,
    SetAsideRows setAside,
    IReadingSink? readings = null)
{
    public ErrorReporter Errors => errors;

    public SetAsideRows SetAside => setAside;

    public FleetOptions Options => options;

    public IJournal Journal => journal;

    public IFleetPublisher Publisher => publisher;

    /// <summary>Null when history is off.</summary>
    public IReadingSink? Readings => readings;

    public MonotonicClock Clock => clock;

    /// <summary>One for each partition, by its number, whether or not it runs on this node.</summary>
    public ImmutableArray<PartitionStatus> Statuses { get; } =
        [.. PartitionMessage.AllPartitions.Select(_ => new PartitionStatus())];

    public DropTotals DropTotals { get; } = new();

    public int UnitCount => Statuses.Sum(status => status.UnitCount);

    public long UnpublishedEventCount => Statuses.Sum(status => status.Outbox?.UnpublishedCount ?? 0);

    public TimeSpan UnpublishedAge => Statuses.Max(status => status.Outbox?.UnpublishedAge ?? TimeSpan.Zero);

    /// <summary>The first problem that any partition reports; null when all is well.</summary>
    public string? FirstProblem => Statuses.Select(status => status.Problem).FirstOrDefault(problem => problem is not null);

    /// <summary>How long the most overdue unit has waited to be run.</summary>
    public TimeSpan Lag
    {
        get
        {
            var lagNs = clock.NowNs - Statuses.Min(status => status.OldestDueNs);
            return MonotonicClock.ToTimeSpan(Math.Max(0, lagNs));
        }
    }
}
