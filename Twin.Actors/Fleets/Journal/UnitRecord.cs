namespace Twin.Actors.Fleets.Journal;

/// <summary>All that is stored of a unit, but for its events and commands.</summary>
/// <param name="Snapshot">Its checkpoint, or its mirror's, as JSON. Null until it has first run, and once it is removed.</param>
internal sealed record UnitRecord(UnitDefinition Definition, UnitMetadata Metadata, byte[]? Snapshot);
