using Twin.Actors.Fleets.Journal;

namespace Twin.Actors.Fleets.Live;

/// <summary>
/// Represents one running unit inside its partition. This is a plain object in the partition's actor. The simulation runs on
/// the <see cref="UnitPool"/>'s actors, and a real unit's mirror is a child actor.
/// </summary>
internal abstract class LiveUnit(UnitRecord record, PartitionContext partition) : IJournaledUnit
{
    public UnitDefinition Definition { get; } = record.Definition;

    public string Id => Definition.Id;

    public bool IsStopped { get; private set; }

    protected PartitionContext Partition { get; } = partition;

    protected UnitMetadata Metadata { get; set; } = record.Metadata;

    public abstract UnitRecord ToRecord();

    public abstract void Start();

    /// <summary>Handles a command, a sample or a query of the unit's state.</summary>
    public abstract void HandleRequest(UnitRequest request);

    /// <summary>Called when the time that the unit set in <see cref="PartitionContext.WakeUps"/> is reached.</summary>
    public abstract void OnWakeUp(long dueNs);

    /// <summary>Called when the unit must publish its state, even if nothing has changed.</summary>
    public abstract void OnHeartbeat(long dueNs);

    /// <summary>Stops the unit permanently, and returns the requests that it has not answered.</summary>
    public abstract IEnumerable<UnitRequest> Stop();

    /// <summary>
    /// Marks the unit as stopped, and removes it from the partition's wake-ups and from its set of starting units.
    /// </summary>
    protected void Unschedule()
    {
        IsStopped = true;
        Partition.WakeUps.Remove(this);
        Partition.StartingUnits.Remove(this);
    }

    /// <summary>The engine and the mirror return a state without the unit's id and labels.</summary>
    protected UnitState WithIdAndLabels(UnitState state) => state with { Unit = Id, Labels = Definition.Labels };
}
