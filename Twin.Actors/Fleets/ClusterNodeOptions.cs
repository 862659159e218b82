using System.Net;

namespace Twin.Actors.Fleets;

/// <summary>How one node takes part in a cluster.</summary>
/// <param name="Address">Where this node listens, and what the others call it.</param>
/// <param name="Seeds">The nodes to join through, in the same order on every node. The first founds the cluster.</param>
internal sealed record ClusterNodeOptions(DnsEndPoint Address, ImmutableArray<DnsEndPoint> Seeds);
