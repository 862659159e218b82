using Twin.Actors.Circuit;

namespace Twin.Actors.Units;

/// <summary>
/// What an <see cref="EventLog"/> stores. A unit's checkpoint and a mirror's spell its keys in different cases, so no attribute
/// can pin them: renaming a property here, or of <see cref="AlikeEvents"/>, needs a migration.
/// </summary>
/// <param name="Seq">The number of the last event that came out.</param>
/// <param name="Alike">The groups of recent events, in the order of their last members.</param>
/// <param name="DueNs">When the events that are held back come out.</param>
/// <param name="HuntingSinceNs">Set during a steady hiccup, whose events are extrapolated from this moment.</param>
internal sealed record EventLogState(
    long Seq,
    ImmutableArray<AlikeEvents> Alike,
    long DueNs = VirtualTime.Never,
    long? HuntingSinceNs = null);

/// <summary>A group of events that differ only in time.</summary>
/// <param name="Last">The latest of them.</param>
/// <param name="RecentNs">When the last few came.</param>
/// <param name="Held">How many are held back, to come out as one with a count of repeats.</param>
/// <param name="InWindow">How many came since a hiccup was last observed.</param>
/// <param name="PerSecond">Their rate in a steady hiccup, which is not stepped and so raises none itself.</param>
/// <param name="Credited">How many have been extrapolated from that rate so far.</param>
internal sealed record AlikeEvents(
    UnitEvent Last,
    ImmutableArray<long> RecentNs,
    long Held = 0,
    long InWindow = 0,
    double PerSecond = 0,
    long Credited = 0);
