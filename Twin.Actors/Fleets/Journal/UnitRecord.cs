using Twin.Actors.Units;

namespace Twin.Actors.Fleets.Journal;

/// <summary>All that is stored of a unit, but for its events and commands.</summary>
/// <param name="Snapshot">Its checkpoint or its mirror's; null until it has begun.</param>
internal sealed record UnitRecord(UnitDefinition Definition, UnitMetadata Standing, byte[]? Snapshot);

/// <summary>What the fleet knows of a unit and its blocks do not.</summary>
/// <param name="OriginNs">The partition's clock when the unit's <c>t</c> was 0.</param>
/// <param name="Seq">That of its last event.</param>
internal sealed record UnitMetadata(long OriginNs, long Seq, UnitIncarnation Life)
{
    /// <summary>The fingerprint of its entry in the fleet file when that was last read; null if it has none.</summary>
    public long? Filed { get; init; }

    /// <summary>The partition's clock when it was removed.</summary>
    public long? RetiredNs { get; init; }

    /// <summary>The unit's time of its next random fault.</summary>
    public long? NextFaultNs { get; init; }

    /// <summary>Its definition has new inputs, which it has yet to be given.</summary>
    public bool InputsPending { get; init; }
}

/// <summary>A unit's time on one board. Another board, or a return after removal, begins the next.</summary>
/// <param name="Seq">That of the last event before it.</param>
internal sealed record UnitIncarnation(long Number, long AtNs, long Seq, Inputs Inputs)
{
    public Begin Begin(UnitDefinition definition) => new(definition.Device, Inputs, AtNs, Seq);

    public ImmutableArray<TimedCommand> FirstFaults(UnitDefinition definition) =>
        [.. definition.Faults.Select(fault => new TimedCommand(AtNs, new UnitCommand { Inject = fault }))];
}
