using Akka.Actor;
using Twin.Actors.Circuit;
using Twin.Actors.Fleets.Journal;

namespace Twin.Actors.Fleets.Live;

/// <summary>A message for a unit, with who sent it and when on the partition's clock.</summary>
internal sealed record UnitRequest(UnitMessage Message, IActorRef Asker, long AtNs);

/// <summary>
/// A unit in the care of a partition. Its blocks, or its mirror, are actors of their own; this is the fleet's side of it.
/// </summary>
internal abstract class LiveUnit(UnitRecord record, PartitionContext shop) : IJournaledUnit
{
    public UnitDefinition Definition { get; } = record.Definition;

    public string Id => Definition.Id;

    protected PartitionContext Shop { get; } = shop;

    protected UnitMetadata Standing { get; set; } = record.Standing;

    public abstract UnitRecord ToRecord();

    public abstract void Start();

    public abstract void Take(UnitRequest request);

    /// <summary>Its time in the partition's timetable has come.</summary>
    public abstract void Wake(long dueNs);

    /// <summary>Its state is to go out though nothing may have changed.</summary>
    public abstract void Beat(long dueNs);

    /// <summary>Ends it, and hands back what it was asked and has not done.</summary>
    public virtual IEnumerable<UnitRequest> Stop()
    {
        Shop.Wakes.Set(this, VirtualTime.Never);
        Shop.Beats.Set(this, VirtualTime.Never);
        Shop.Starting.Remove(this);
        return [];
    }

    protected UnitState Labelled(UnitState state) => state with { Unit = Id, Labels = Definition.Labels };
}

/// <summary>A unit that was removed. It is remembered so that its <c>seq</c> never starts again.</summary>
internal sealed record RetiredUnit(UnitRecord Record) : IJournaledUnit
{
    public UnitRecord ToRecord() => Record;
}
