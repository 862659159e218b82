namespace Twin.Actors.Fleets.Journal;

/// <summary>Where a stepped unit's time stands. It is stored as JSON, whose keys must not change.</summary>
internal sealed record SteppedTime
{
    /// <summary>The unit's own time, <c>t</c>.</summary>
    public long NowNs { get; init; }

    /// <summary>The UTC time of its last advance; null before the first.</summary>
    public DateTime? MovedAt { get; init; }

    /// <summary>Until its first advance: the commands that it has had, with which it will power up.</summary>
    public IReadOnlyList<UnitCommand> OpeningCommands { get; init; } = [];
}
