namespace Twin.Actors.Fleets.Journal;

/// <summary>How far a partition has got. Every commit stores it.</summary>
/// <param name="ClockNs">The partition's clock, which goes on across restarts and which its units' origins refer to.</param>
/// <param name="At">The UTC time at that moment.</param>
/// <param name="Head">How many events it has stored. An event's position is its number in this count.</param>
/// <param name="Published">The position of the last event that the broker has.</param>
/// <param name="Commands">How many commands it has stored.</param>
internal sealed record PartitionPosition(long ClockNs, DateTime At, long Head, long Published, long Commands);
