using Twin.Actors.Circuit;

namespace Twin.Actors.Units;

/// <summary>
/// What an <see cref="EventLog"/> stores. A unit's checkpoint and a mirror's spell its keys in different cases, so no attribute
/// can pin them: renaming a property here, or of <see cref="AlikeEvents"/>, needs a migration.
/// </summary>
/// <param name="Seq">The number of the last event that was emitted.</param>
/// <param name="Alike">The groups of recent events, in the order of their last members.</param>
/// <param name="DueNs">When the held events are next emitted.</param>
/// <param name="HuntingSinceNs">
/// Set during a steady hiccup (a protection that trips and recovers at a fixed rate), whose events are extrapolated from this
/// moment.
/// </param>
internal sealed record EventLogState(
    long Seq,
    ImmutableArray<AlikeEvents> Alike,
    long DueNs = VirtualTime.Never,
    long? HuntingSinceNs = null);

/// <summary>A group of events that differ only in time.</summary>
/// <param name="Last">The latest event of the group.</param>
/// <param name="RecentNs">The times of the last few events.</param>
/// <param name="Held">How many are held back, to be emitted as one event with a count of repeats.</param>
/// <param name="InWindow">How many came since a hiccup was last observed.</param>
/// <param name="PerSecond">The rate at which the events are extrapolated during a steady hiccup; otherwise 0.</param>
/// <param name="Credited">How many have been extrapolated from that rate so far.</param>
internal sealed record AlikeEvents(
    UnitEvent Last,
    ImmutableArray<long> RecentNs,
    long Held = 0,
    long InWindow = 0,
    double PerSecond = 0,
    long Credited = 0);
