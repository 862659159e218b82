using Twin.Actors.Units;

namespace Twin.Actors.Fleets.Journal;

/// <summary>
/// The period that a unit spends on one piece of hardware. A new incarnation begins when the unit gets another board, variation,
/// source or set of initial faults, or is added again after removal. It is stored as JSON, whose keys must not change.
/// </summary>
/// <param name="Number">Counts from 1.</param>
/// <param name="AtNs">The unit's own time, <c>t</c>, at power-up.</param>
/// <param name="Seq">The <c>seq</c> of the unit's last event before power-up.</param>
/// <param name="Inputs">The unit's inputs at power-up.</param>
internal sealed record UnitIncarnation(long Number, long AtNs, long Seq, Inputs Inputs)
{
    /// <summary>The message that powers a unit actor up as this incarnation.</summary>
    public BeginUnit CreateBeginMessage(UnitDefinition definition) => new(definition.Device, Inputs, AtNs, Seq);

    /// <summary>The commands that inject the faults that the unit has from power-up.</summary>
    public ImmutableArray<TimedCommand> CreateInitialFaultCommands(UnitDefinition definition) =>
        [.. definition.Faults.Select(fault => new TimedCommand(AtNs, new UnitCommand { Inject = fault }))];
}
