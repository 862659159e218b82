using Twin.Actors.Chips;

namespace Twin.Actors.Fleets;

/// <summary>
/// What the fleet asks of a partition, on this node or another. Unless a message says otherwise, its answer is a
/// <see cref="FleetResult"/>; any of them may get one that says why it failed. Property names are on the wire between nodes.
/// </summary>
internal abstract record PartitionMessage
{
    /// <summary>The count is part of the stored format: a unit's id decides its partition for good.</summary>
    public const int PartitionCount = 64;

    public static IEnumerable<int> AllPartitions => Enumerable.Range(0, PartitionCount);

    public static int ComputePartition(string unit) => (int)(Variation.DeriveSeed(0, unit) % PartitionCount);

    /// <summary>The partition that this is for. It is a method so that it is not serialised.</summary>
    public abstract int GetPartition();
}

/// <summary>
/// Sent once a second, and not answered. It starts a partition that runs on no node, has one that could not load try again,
/// and has one that is quiet check that it can still write.
/// </summary>
internal sealed record PartitionTick(int Number) : PartitionMessage
{
    public override int GetPartition() => Number;
}

/// <summary>Answered at once, from whichever node has the partition.</summary>
internal sealed record LocatePartition(int Number) : PartitionMessage
{
    public override int GetPartition() => Number;
}

/// <summary>Answered once every unit of the partition is running.</summary>
internal sealed record AwaitReady(int Number) : PartitionMessage
{
    public override int GetPartition() => Number;
}

/// <summary>A message about one unit, which goes to that unit's partition.</summary>
internal abstract record UnitMessage(string Unit) : PartitionMessage
{
    public override int GetPartition() => ComputePartition(Unit);
}

/// <summary>Gives a simulated unit a command. Answered once that is stored.</summary>
internal sealed record SendCommand(string Unit, UnitCommand Command) : UnitMessage(Unit);

/// <summary>Gives a real unit's mirror a sample. Answered at once.</summary>
internal sealed record ReportSample(string Unit, TelemetrySample Sample) : UnitMessage(Unit);

/// <summary>Answered by a <see cref="UnitState"/>.</summary>
internal sealed record GetState(string Unit) : UnitMessage(Unit);

/// <summary>Answered by a <see cref="UnitDefinition"/>.</summary>
internal sealed record GetDefinition(string Unit) : UnitMessage(Unit);

/// <summary>Adds a unit or changes it. Answered once that is stored.</summary>
internal sealed record PutUnit(UnitDefinition Definition) : UnitMessage(Definition.Id);

/// <summary>Retires a unit. Answered once that is stored.</summary>
internal sealed record RemoveUnit(string Unit) : UnitMessage(Unit);

/// <summary>Has a partition finish what it was asked, store it and stop. It never leaves the partition's own node.</summary>
internal sealed record Drain;
