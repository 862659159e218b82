using System.Net;
using System.Net.Sockets;
using System.Text.Json;
using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Cluster.Sharding;
using Akka.Cluster.Tools.Singleton;
using Akka.Configuration;
using Akka.DistributedData;
using Akka.Serialization;
using Twin.Actors.Chips;

namespace Twin.Actors.Fleets.Clustering;

/// <summary>An actor system that is a node of a cluster.</summary>
internal static class ClusterSystem
{
    private const string Name = "twin";

    /// <exception cref="IOException">The node's address cannot be listened on.</exception>
    public static ActorSystem Create(
        ClusterOptions options, Config common, ActorSystemSetup setup, Func<string, BoardModel> readBoard)
    {
        RequireFree(options.Address);
        var config = Settings(options).WithFallback(common)
            .WithFallback(ClusterSharding.DefaultConfig())
            .WithFallback(ClusterSingleton.DefaultConfig())
            .WithFallback(DistributedData.DefaultConfig());
        var serializers = SerializationSetup.Create(system =>
            [SerializerDetails.Create("twin", new FleetSerializer(system, readBoard), FleetSerializer.Types)]);
        return ActorSystem.Create(Name, setup.And(serializers).And(BootstrapSetup.Create().WithConfig(config)));
    }

    // A dead node is suspected after about 5 s and removed 7 s later, which leaves half of 30 s to load its units.
    private static Config Settings(ClusterOptions options) => ConfigurationFactory.ParseString($$"""
        akka {
          actor.provider = cluster
          actor.serialization-settings.allow-unregistered-types = off
          remote.log-remote-lifecycle-events = off
          remote.retry-gate-closed-for = 1s
          remote.dot-netty.tcp {
            hostname = "{{options.Address.Host.Trim('[', ']')}}"
            port = {{options.Address.Port}}
            maximum-frame-size = 2MiB
            send-buffer-size = 4MiB
            receive-buffer-size = 4MiB
          }
          cluster {
            seed-nodes = {{JsonSerializer.Serialize(options.Seeds.Select(seed => $"akka.tcp://{Name}@{seed.Host}:{seed.Port}"))}}
            downing-provider-class = "Akka.Cluster.SBR.SplitBrainResolverProvider, Akka.Cluster"
            split-brain-resolver { active-strategy = keep-majority, stable-after = 5s, down-all-when-unstable = 15s }
            down-removal-margin = 2s
            failure-detector.acceptable-heartbeat-pause = 4s
            retry-unsuccessful-join-after = 3s
            gossip-interval = 500ms
            leader-actions-interval = 500ms
            sharding {
              state-store-mode = ddata
              passivate-idle-entity-after = off
              retry-interval = 500ms
              rebalance-interval = 2s
              handoff-timeout = 20s
              least-shard-allocation-strategy { rebalance-absolute-limit = 16, rebalance-relative-limit = 0.5 }
            }
          }
        }
        """);

    /// <summary>The transport's own failure is a page of stack traces.</summary>
    private static void RequireFree(DnsEndPoint address)
    {
        try
        {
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
