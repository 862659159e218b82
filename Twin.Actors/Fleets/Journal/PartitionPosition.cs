namespace Twin.Actors.Fleets.Journal;

/// <summary>A partition's clock and counters. Every commit stores them.</summary>
/// <param name="ClockNs">
/// The partition's clock: how long the partition has been running, summed over all restarts. It is not UTC.
/// </param>
/// <param name="StoredAt">The UTC time of the commit.</param>
/// <param name="EventCount">
/// How many events the partition has stored. They are numbered from 1 across all its units, and that number is an event's
/// position. An event's <c>seq</c> counts within its own unit only.
/// </param>
/// <param name="PublishedCount">The position of the last event that the broker has.</param>
/// <param name="CommandCount">How many commands the partition has stored.</param>
internal sealed record PartitionPosition(
    long ClockNs, DateTime StoredAt, long EventCount, long PublishedCount, long CommandCount);
