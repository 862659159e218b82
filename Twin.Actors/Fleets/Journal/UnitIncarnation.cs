using Twin.Actors.Units;

namespace Twin.Actors.Fleets.Journal;

/// <summary>
/// A unit's time on one piece of hardware. Other hardware, or a return after removal, begins the next incarnation. It is stored
/// as JSON, whose keys must not change.
/// </summary>
/// <param name="Number">Counts from 1.</param>
/// <param name="AtNs">The unit's time at which it was powered up.</param>
/// <param name="Seq">The <c>seq</c> of the unit's last event before that.</param>
/// <param name="Inputs">The inputs with which it was powered up.</param>
internal sealed record UnitIncarnation(long Number, long AtNs, long Seq, Inputs Inputs)
{
    /// <summary>The message that powers a unit actor up as this incarnation.</summary>
    public BeginUnit CreateBeginMessage(UnitDefinition definition) => new(definition.Device, Inputs, AtNs, Seq);

    /// <summary>The commands that inject the faults that it has from its first moment.</summary>
    public ImmutableArray<TimedCommand> CreateInitialFaultCommands(UnitDefinition definition) =>
        [.. definition.Faults.Select(fault => new TimedCommand(AtNs, new UnitCommand { Inject = fault }))];
}
