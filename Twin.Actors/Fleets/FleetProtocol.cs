using Twin.Actors.Chips;

namespace Twin.Actors.Fleets;

// What a fleet asks of its partitions, on this node or another. Any of these may be answered by an Unavailable verdict.

internal abstract record PartitionMessage
{
    /// <summary>Part of the stored format: a unit's id decides its partition for good.</summary>
    public const int Partitions = 64;

    public abstract int Partition();

    public static int PartitionOf(string unit) => (int)(Variation.SeedFor(0, unit) % Partitions);
}

/// <summary>Sent once a second. It starts a partition that is nowhere, and has one that is quiet try its store.</summary>
internal sealed record Pulse(int Number) : PartitionMessage
{
    public override int Partition() => Number;
}

/// <summary>Answered at once, from wherever the partition is.</summary>
internal sealed record Locate(int Number) : PartitionMessage
{
    public override int Partition() => Number;
}

/// <summary>Answered once every unit of the partition is running.</summary>
internal sealed record AwaitReady(int Number) : PartitionMessage
{
    public override int Partition() => Number;
}

internal abstract record UnitMessage(string Unit) : PartitionMessage
{
    public override int Partition() => PartitionOf(Unit);
}

internal sealed record SendCommand(string Unit, UnitCommand Command) : UnitMessage(Unit);

internal sealed record ReportSample(string Unit, TelemetrySample Sample) : UnitMessage(Unit);

/// <summary>Answered by a <see cref="UnitState"/>.</summary>
internal sealed record GetState(string Unit) : UnitMessage(Unit);

/// <summary>Answered by a <see cref="UnitDefinition"/>.</summary>
internal sealed record GetDefinition(string Unit) : UnitMessage(Unit);

internal sealed record PutUnit(UnitDefinition Definition) : UnitMessage(Definition.Id);

internal sealed record RemoveUnit(string Unit) : UnitMessage(Unit);

/// <summary>Has a partition finish what it was asked, store it and stop.</summary>
internal sealed record Drain;
