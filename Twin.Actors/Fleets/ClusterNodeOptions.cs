using System.Net;

namespace Twin.Actors.Fleets;

/// <summary>How one node takes part in a cluster.</summary>
/// <param name="Address">The address on which this node listens, and by which the other nodes reach it.</param>
/// <param name="Seeds">The nodes to join through, in the same order on every node. The first seed starts the cluster.</param>
internal sealed record ClusterNodeOptions(DnsEndPoint Address, ImmutableArray<DnsEndPoint> Seeds)
{
    /// <summary>Null when the nodes speak plain TCP, and admit anyone.</summary>
    public IClusterCertificates? Certificates { get; init; }
}
