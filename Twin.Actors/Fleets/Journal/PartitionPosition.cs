namespace Twin.Actors.Fleets.Journal;

/// <summary>How far a partition has got. Every commit stores it.</summary>
/// <param name="ClockNs">The partition's clock, which goes on across restarts and which its units' origins refer to.</param>
/// <param name="StoredAt">The UTC time at that moment.</param>
/// <param name="EventCount">How many events it has stored. An event's position is its number in this count.</param>
/// <param name="PublishedCount">The position of the last event that the broker has.</param>
/// <param name="CommandCount">How many commands it has stored.</param>
internal sealed record PartitionPosition(
    long ClockNs, DateTime StoredAt, long EventCount, long PublishedCount, long CommandCount);
