using Twin.Actors.Fleets;

namespace Twin.Host.Mqtt;

/// <summary>Picks the one node of a cluster that publishes the fleet's summary and its alarms, and counts strays.</summary>
internal static class FleetLeader
{
    /// <summary>Any fixed name would do. No unit can have this one, since a unit's id holds no slash.</summary>
    private const string LeaderKey = Topics.FleetCommands;

    /// <summary>Sharding puts every name on exactly one node, so the node that would host a fixed name is the leader.</summary>
    public static bool IsLeader(this IFleet fleet) => fleet.IsResponsibleFor(LeaderKey);
}
