namespace Twin.Host.Benchmark.Cluster;

/// <summary>What <c>twin bench --nodes</c> has measured.</summary>
/// <param name="ReadySeconds">From the launch of the nodes until all have said <c>ready</c>.</param>
/// <param name="Loads">The samples at QoS 0, and then at QoS 1.</param>
/// <param name="Failover">Null with fewer than three nodes, or with no simulated units.</param>
internal sealed record ClusterReport(
    int Units,
    int RealUnits,
    int Cores,
    double YardstickMs,
    double ReadySeconds,
    ImmutableArray<NodeFigures> Nodes,
    ImmutableArray<ClusterLoadFigures> Loads,
    FailoverFigures? Failover)
{
    public bool Passed => Loads.All(load => load.Lost == 0) && Failover is null or { Unanswered: 0 };
}

/// <summary>A node once the fleet has settled.</summary>
/// <param name="IdleCpu">As a share of one core.</param>
internal sealed record NodeFigures(int Units, long ResidentBytes, double IdleCpu);

/// <summary>One steady stream of samples. Each CPU time is for one sample of the whole fleet, idle work included.</summary>
/// <param name="Seconds">From the first sample until the last was taken.</param>
/// <param name="DatabaseMicroseconds">Null where PostgreSQL's processes cannot be listed.</param>
internal sealed record ClusterLoadFigures(
    int Qos,
    long Samples,
    double Seconds,
    long Lost,
    ImmutableArray<NodeLoadFigures> Nodes,
    double BrokerMicroseconds,
    double? DatabaseMicroseconds);

/// <summary>One node's part in a stream of samples.</summary>
/// <param name="Read">The messages that the broker sent to its sessions, with those of which it read only the topic.</param>
/// <param name="Taken">The samples that its mirrors took.</param>
/// <param name="Microseconds">Its CPU time over the number of samples that the whole fleet was sent.</param>
internal sealed record NodeLoadFigures(long Read, long Taken, double Microseconds);

/// <summary>The oldest node is killed, and at once some simulated units of every node are sent a command.</summary>
/// <param name="Seconds">From the kill until the last of those commands was answered.</param>
internal sealed record FailoverFigures(int UnitsOfNode, int Commands, int Unanswered, double Seconds);
