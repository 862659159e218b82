namespace Twin.Actors.Fleets.Journal;

/// <summary>Consecutive events of a partition, without those that cannot be read.</summary>
/// <param name="LastPosition">The position of the page's last row, whether or not it can be read.</param>
/// <param name="FirstStoredAt">When the page's first row was stored.</param>
internal sealed record BacklogPage(IReadOnlyList<UnitEvent> Events, long LastPosition, DateTime FirstStoredAt);
