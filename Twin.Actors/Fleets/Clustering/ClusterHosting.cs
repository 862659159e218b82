using System.Net;
using System.Net.Sockets;
using Akka.Actor;
using Akka.Cluster.Hosting;
using Akka.Cluster.Hosting.SBR;
using Akka.Cluster.Sharding;
using Akka.Hosting;
using Akka.Remote.Hosting;
using Microsoft.Extensions.Logging;
using Twin.Actors.Chips;
using Twin.Actors.Fleets.Partitions;

using AkkaClusterOptions = Akka.Cluster.Hosting.ClusterOptions;

namespace Twin.Actors.Fleets.Clustering;

/// <summary>Makes the actor system a node of a cluster, over which Akka.Cluster.Sharding spreads the partitions.</summary>
internal static class ClusterHosting
{
    /// <summary>Part of the shard region's actor path, so it must be the same on every node.</summary>
    private const string ShardRegionName = "partitions";

    private const long MaxFrameBytes = 2 * 1024 * 1024;
    private const long SocketBufferBytes = 4 * 1024 * 1024;

    /// <summary>
    /// The settings for which Akka.Hosting has no options. A dead node is suspected after about 5 s and removed 7 s later
    /// (stable-after and down-removal-margin), which leaves more than half of a 30 s failover for loading its units on other
    /// nodes.
    /// </summary>
    private const string ClusterHocon = """
        akka {
          actor.serialization-settings.allow-unregistered-types = off
          remote.log-remote-lifecycle-events = off
          remote.retry-gate-closed-for = 1s
          cluster {
            split-brain-resolver { stable-after = 5s, down-all-when-unstable = 15s }
            down-removal-margin = 2s
            retry-unsuccessful-join-after = 3s
            gossip-interval = 500ms
            leader-actions-interval = 500ms
          }
        }
        """;

    private const string ShardingHocon = """
        akka.cluster.sharding {
          retry-interval = 500ms
          rebalance-interval = 2s
          handoff-timeout = 20s
          least-shard-allocation-strategy { rebalance-absolute-limit = 16, rebalance-relative-limit = 0.5 }
        }
        """;

    private static readonly TimeSpan AcceptableHeartbeatPause = TimeSpan.FromSeconds(4);

    /// <summary>Listens on the node's address, joins through the seeds, and logs the changes of membership.</summary>
    /// <exception cref="IOException">The node's address cannot be listened on.</exception>
    public static AkkaConfigurationBuilder WithClusterNode(
        this AkkaConfigurationBuilder akka, ClusterNodeOptions options, Func<string, BoardModel> readBoard, ILoggerFactory logs)
    {
        RequireFreePort(options.Address);

        var remoting = new RemoteOptions
        {
            HostName = options.Address.Host.Trim('[', ']'),
            Port = options.Address.Port,
            MaxFrameSize = MaxFrameBytes,
            SendBufferSize = SocketBufferBytes,
            ReceiveBufferSize = SocketBufferBytes,
        };
        var scheme = options.Certificates is null ? "akka.tcp" : "akka.ssl.tcp";
        var clustering = new AkkaClusterOptions
        {
            SeedNodes = [.. options.Seeds.Select(seed => $"{scheme}://{FleetHosting.ActorSystemName}@{seed.Host}:{seed.Port}")],
            SplitBrainResolver = new KeepMajorityOption(),
            FailureDetector = new PhiAccrualFailureDetectorOptions { AcceptableHeartbeatPause = AcceptableHeartbeatPause },
        };

        akka.WithRemoting(remoting);
        if (options.Certificates is { } certificates)
        {
            new ClusterTls(certificates, logs.CreateLogger<ClusterTls>()).AddTo(akka);
        }

        return akka
            .WithClustering(clustering)
            .AddHocon(ClusterHocon, HoconAddMode.Prepend)
            .WithCustomSerializer("twin", FleetSerializer.BoundTypes, system => new FleetSerializer(system, readBoard))
            .WithActors((system, _) => { system.ActorOf(Props.Create<MembershipLog>(), "membership"); });
    }

    /// <summary>
    /// Starts the shard region whose entities are the partitions. When a partition is rebalanced, and when the coordinated
    /// shutdown takes this node out of the cluster, the region sends it <see cref="Drain"/> and waits for it to stop.
    /// </summary>
    /// <param name="onStarted">Called once the partitions can be sent messages.</param>
    public static AkkaConfigurationBuilder WithShardedPartitions(
        this AkkaConfigurationBuilder akka, FleetNode node, Action<IPlacement> onStarted)
    {
        var sharding = new ShardOptions
        {
            StateStoreMode = StateStoreMode.DData,
            ShouldPassivateIdleEntities = false,
            HandOffStopMessage = new Drain(),
        };

        return akka
            .AddHocon(ShardingHocon, HoconAddMode.Prepend)
            .WithShardRegion<PartitionActor>(
                ShardRegionName,
                entityId => PartitionActor.Props(int.Parse(entityId), node),
                new PartitionMessageExtractor(),
                sharding)
            .AddStartup((system, registry) => onStarted(new ClusterPlacement(system, node, registry.Get<PartitionActor>())));
    }

    /// <summary>Tests the port first, because Akka.Remote reports a port in use with a page of stack traces.</summary>
    private static void RequireFreePort(DnsEndPoint address)
    {
        try
        {
            // Prefer IPv4, which has the lowest AddressFamily value.
            var ip = Dns.GetHostAddresses(address.Host).MinBy(found => found.AddressFamily) ?? IPAddress.None;
            using var listener = new TcpListener(ip, address.Port);
            listener.Start();
        }
        catch (SocketException problem)
        {
            throw new IOException(
                $"cannot listen on {address.Host}:{address.Port} ({problem.Message}); change it with --cluster", problem);
        }
    }
}
