namespace Twin.Actors.Fleets.Journal;

/// <summary>Everything that is stored about a unit, except its events and commands.</summary>
/// <param name="Snapshot">
/// The checkpoint of a simulated unit, or of a real unit's mirror, as JSON. Null before the unit's first run and after its
/// removal.
/// </param>
internal sealed record UnitRecord(UnitDefinition Definition, UnitMetadata Metadata, byte[]? Snapshot);
