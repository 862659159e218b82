using Twin.Actors.Fleets;

namespace Twin.Host.Mqtt;

/// <summary>Picks the one node of a cluster that speaks for the whole fleet: its summary, its commands, its discovery.</summary>
internal static class FleetLeader
{
    /// <summary>
    /// Sharding puts every name on exactly one node, so the node that would host a fixed name, which no unit can have, leads.
    /// </summary>
    public static bool Leads(this IFleet fleet) => fleet.Hosts(Topics.FleetCommands);
}
