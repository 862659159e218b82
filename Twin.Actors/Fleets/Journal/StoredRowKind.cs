namespace Twin.Actors.Fleets.Journal;

/// <summary>What a stored row holds. The names are the values of the <c>kind</c> label.</summary>
internal enum StoredRowKind
{
    /// <summary>A unit's definition, metadata or checkpoint, or its board.</summary>
    Unit,
    Event,
    Command,
    Alarm,
    History,
    DiscoveredUnit,
}
