namespace Twin.Actors.Fleets.Journal;

/// <summary>A stored unit that cannot be run, because one of its rows cannot be read.</summary>
/// <param name="Metadata">
/// As stored if that can be read, or else worked out from the unit's events and commands. With it, <c>seq</c> continues when an
/// operator replaces the unit.
/// </param>
internal sealed record UnreadableUnit(string Id, string Reason, UnitMetadata Metadata)
{
    /// <summary>Its name among the <see cref="SetAsideRows"/>.</summary>
    public string RowName => $"unit '{Id}'";

    /// <summary>A unit that was removed needs nothing but its metadata, so nobody is told of its other rows.</summary>
    public bool IsRetired => Metadata.RetiredNs is not null;
}
