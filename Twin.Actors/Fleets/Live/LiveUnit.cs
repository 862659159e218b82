using Twin.Actors.Fleets.Journal;

namespace Twin.Actors.Fleets.Live;

/// <summary>
/// A partition's side of one running unit. This is a plain object inside the partition's actor; the unit's blocks, or its
/// mirror, are child actors.
/// </summary>
internal abstract class LiveUnit(UnitRecord record, PartitionContext partition) : IJournaledUnit
{
    public UnitDefinition Definition { get; } = record.Definition;

    public string Id => Definition.Id;

    protected PartitionContext Partition { get; } = partition;

    protected UnitMetadata Metadata { get; set; } = record.Metadata;

    public abstract UnitRecord ToRecord();

    public abstract void Start();

    /// <summary>Takes a command, a sample or a query of its state.</summary>
    public abstract void HandleRequest(UnitRequest request);

    /// <summary>The moment that it put in <see cref="PartitionContext.WakeUps"/> has come.</summary>
    public abstract void OnWakeUp(long dueNs);

    /// <summary>Its state is to be published, though nothing may have changed.</summary>
    public abstract void OnHeartbeat(long dueNs);

    /// <summary>Stops it for good, and gives the requests that it has not answered.</summary>
    public abstract IEnumerable<UnitRequest> Stop();

    /// <summary>Takes it off the partition's schedules, and off the list of units that the partition waits for.</summary>
    protected void Unschedule()
    {
        Partition.WakeUps.Remove(this);
        Partition.Heartbeats.Remove(this);
        Partition.StartingUnits.Remove(this);
    }

    /// <summary>The engine and the mirror give a state without the unit's id and labels.</summary>
    protected UnitState WithIdAndLabels(UnitState state) => state with { Unit = Id, Labels = Definition.Labels };
}
