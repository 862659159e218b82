using System.Text.Json.Serialization;
using Twin.Actors.Chips;
using Twin.Actors.Mirrors.Intake;

namespace Twin.Actors.Fleets;

/// <summary>
/// A request to a partition (one of the fleet's 64 shards), on this node or another. The answer is a <see cref="FleetResult"/>
/// unless the message says otherwise, and a failure always is. Property names are JSON keys between nodes, so they must not
/// change.
/// </summary>
internal abstract record PartitionMessage
{
    /// <summary>The count is part of the stored format: a unit's id decides its partition permanently.</summary>
    public const int PartitionCount = 64;

    public static IEnumerable<int> AllPartitions => Enumerable.Range(0, PartitionCount);

    public static int ComputePartition(string unit) => (int)(Variation.DeriveSeed(0, unit) % PartitionCount);

    /// <summary>The partition that this is for. It is a method so that it is not serialised.</summary>
    public abstract int GetPartition();
}

/// <summary>
/// Sent once a second by the partition's own node, and not answered. It makes a partition that failed to load try again, and
/// an idle partition check that it can still write.
/// </summary>
internal sealed record PartitionTick(int Number) : PartitionMessage
{
    public override int GetPartition() => Number;
}

/// <summary>Answered at once, from whichever node has the partition. It starts a partition that runs on no node.</summary>
internal sealed record LocatePartition(int Number) : PartitionMessage
{
    public override int GetPartition() => Number;
}

/// <summary>Answered once every unit of the partition is running.</summary>
internal sealed record AwaitReady(int Number) : PartitionMessage
{
    public override int GetPartition() => Number;
}

/// <summary>Asks which of these ids of the partition no running unit has. Answered by <see cref="StraysFound"/>.</summary>
/// <param name="Clears">Their retained states are cleared too. Only the partition can do that without racing a new unit.</param>
internal sealed record FindStrays(int Number, ImmutableArray<string> Units, bool Clears) : PartitionMessage
{
    public override int GetPartition() => Number;
}

/// <summary>The answer to <see cref="FindStrays"/>.</summary>
internal sealed record StraysFound(ImmutableArray<string> Units);

/// <summary>A message about one unit, which goes to that unit's partition.</summary>
internal abstract record UnitMessage(string Unit) : PartitionMessage
{
    public override int GetPartition() => ComputePartition(Unit);
}

/// <summary>Gives a simulated unit a command. Answered once the command is stored.</summary>
/// <param name="IsForMany">It is part of a fleet command, so it and what follows from it give way to other units' work.</param>
internal sealed record SendCommand(
    string Unit,
    UnitCommand Command,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)] bool IsForMany = false) : UnitMessage(Unit);

/// <summary>News from a real unit's device. Answered at once.</summary>
internal abstract record DeviceMessage(string Unit) : UnitMessage(Unit);

/// <summary>One sample with its own time, from which nothing was dropped. Nodes of every version know this message.</summary>
internal sealed record ReportSample(string Unit, TelemetrySample Sample) : DeviceMessage(Unit);

/// <summary>All that one message of the device held.</summary>
internal sealed record ReportTelemetry(string Unit, TelemetryReport Report) : DeviceMessage(Unit);

/// <summary>The device's last will says that it is offline.</summary>
internal sealed record ReportOffline(string Unit) : DeviceMessage(Unit);

/// <summary>Answered by a <see cref="UnitState"/>.</summary>
internal sealed record GetState(string Unit) : UnitMessage(Unit);

/// <summary>Answered by a <see cref="UnitDefinition"/>.</summary>
internal sealed record GetDefinition(string Unit) : UnitMessage(Unit);

/// <summary>Adds a unit or changes it. Answered once the change is stored.</summary>
internal sealed record PutUnit(UnitDefinition Definition) : UnitMessage(Definition.Id);

/// <summary>Removes a unit. Answered once the removal is stored.</summary>
internal sealed record RemoveUnit(string Unit) : UnitMessage(Unit);

/// <summary>
/// Tells a partition to finish its pending requests, store the results and stop. It is never sent between nodes.
/// </summary>
internal sealed record Drain;
