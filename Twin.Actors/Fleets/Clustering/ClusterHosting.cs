using System.Net;
using System.Net.Sockets;
using Akka;
using Akka.Actor;
using Akka.Cluster;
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
    /// <summary>Akka drops a larger message. Our largest is a full report of telemetry, which a test holds to this.</summary>
    public const long MaxFrameBytes = 2 * 1024 * 1024;

    /// <summary>How long a suspected node has to answer again.</summary>
    public const int StableAfterSeconds = 3;

    /// <summary>Part of the shard region's actor path, so it must be the same on every node.</summary>
    private const string ShardRegionName = "partitions";

    private const long SocketBufferBytes = 4 * 1024 * 1024;

    /// <summary>
    /// A region drops what does not fit its buffer, so that holds all the requests that a fleet lets wait, and the ticks.
    /// A partition that is handed over gets 15 s to stop: Akka keeps 5 s of the handoff-timeout for itself.
    /// </summary>
    private const string ShardingHocon = """
        akka.cluster.sharding {
          retry-interval = 200ms
          buffer-size = 250000
          rebalance-interval = 2s
          handoff-timeout = 20s
          least-shard-allocation-strategy { rebalance-absolute-limit = 16, rebalance-relative-limit = 0.5 }
        }
        """;

    /// <summary>
    /// A node is suspected 3 s after its last heartbeat: an interval and the acceptable pause. Akka's usual detector would wait
    /// longer for a node that has been busy, as one that has just joined has. A node is removed if it stays suspected for
    /// <see cref="StableAfterSeconds"/>, so a pause of 5 s does no harm.
    /// A margin would let the other side of a cut stop first. None is needed, because epochs refuse that side's writes.
    /// A stopping node's partitions get 15 s: the region is stopped a second before its phase ends.
    /// </summary>
    private static readonly string ClusterHocon = $$"""
        akka {
          actor.serialization-settings.allow-unregistered-types = off
          remote.log-remote-lifecycle-events = off
          remote.retry-gate-closed-for = 1s
          coordinated-shutdown.phases.cluster-sharding-shutdown-region.timeout = 16s
          cluster {
            failure-detector {
              implementation-class = "Akka.Remote.DeadlineFailureDetector, Akka.Remote"
              heartbeat-interval = 300ms
              acceptable-heartbeat-pause = 2700ms
            }
            unreachable-nodes-reaper-interval = 100ms
            split-brain-resolver { stable-after = {{StableAfterSeconds}}s, down-all-when-unstable = 15s }
            down-removal-margin = 1ms
            retry-unsuccessful-join-after = 3s
            gossip-interval = 200ms
            leader-actions-interval = 200ms
          }
        }
        """;

    /// <summary>Listens on the node's address, joins through the seeds, and logs the changes of membership.</summary>
    /// <exception cref="IOException">The node's address cannot be listened on.</exception>
    public static AkkaConfigurationBuilder WithClusterNode(
        this AkkaConfigurationBuilder akka, ClusterNodeOptions options, Func<string, BoardModel> readBoard, ILoggerFactory logs)
    {
        var listenOn = RequireFreePort(options.Address);

        var remoting = new RemoteOptions
        {
            HostName = options.Address.Host.Trim('[', ']'),
            Port = options.Address.Port,
            MaxFrameSize = MaxFrameBytes,
            SendBufferSize = SocketBufferBytes,
            ReceiveBufferSize = SocketBufferBytes,
        };
        var scheme = options.Certificates is null ? "akka.tcp" : $"akka.{TlsTransport.Scheme}";
        var clustering = new AkkaClusterOptions
        {
            SeedNodes = [.. options.Seeds.Select(seed => $"{scheme}://{FleetHosting.ActorSystemName}@{seed.Host}:{seed.Port}")],
            SplitBrainResolver = new KeepMajorityOption(),
        };

        akka.WithRemoting(remoting);
        if (options.Certificates is { } certificates)
        {
            akka.AddHocon(TlsTransport.Hocon, HoconAddMode.Prepend);
            akka.AddSetup(new TlsTransportSetup(options.Address, listenOn, certificates, logs.CreateLogger<TlsTransport>()));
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
            .AddStartup((system, registry) => SkipHandOverUnlessJoined(system, registry.Get<PartitionActor>()))
            .AddStartup((system, registry) => onStarted(new ClusterPlacement(system, node, registry.Get<PartitionActor>())));
    }

    /// <summary>If the node never joined, its region would wait out the whole phase for a coordinator.</summary>
    private static void SkipHandOverUnlessJoined(ActorSystem system, IActorRef region) =>
        CoordinatedShutdown.Get(system).AddTask(CoordinatedShutdown.PhaseBeforeClusterShutdown, "stop-idle-region", () =>
        {
            if (Cluster.Get(system).State.Members.IsEmpty)
            {
                system.Stop(region);
            }

            return Task.FromResult(Done.Instance);
        });

    /// <summary>Tests the port first, because Akka.Remote reports a port in use with a page of stack traces.</summary>
    /// <returns>The IP address to listen on.</returns>
    private static IPAddress RequireFreePort(DnsEndPoint address)
    {
        try
        {
            // Prefer IPv4, which has the lowest AddressFamily value.
            var ip = Dns.GetHostAddresses(address.Host).MinBy(found => found.AddressFamily) ?? IPAddress.None;
            using var listener = new TcpListener(ip, address.Port);
            listener.Start();
            return ip;
        }
        catch (SocketException problem)
        {
            throw new IOException(
                $"cannot listen on {address.Host}:{address.Port} ({problem.Message}); change it with --cluster", problem);
        }
    }
}
