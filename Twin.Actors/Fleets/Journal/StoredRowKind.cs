namespace Twin.Actors.Fleets.Journal;

/// <summary>What a stored row holds. The names are the values of the <c>kind</c> label.</summary>
internal enum StoredRowKind
{
    /// <summary>A unit that does not run, because of its definition, its metadata, its checkpoint or its board.</summary>
    Unit,
    Board,
    Event,
    Command,
    Alarm,
    History,
}
