using System.CommandLine;
using System.Net;
using Akka.Actor;
using Akka.Cluster;
using Akka.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Twin.Actors.Fleets;
using Twin.Actors.Fleets.Clustering;
using Twin.Actors.Readers.Boards;
using Twin.Host.Access;
using Twin.Host.Cli;
using Twin.Host.Serving;
using Twin.Tests.Access;
using Twin.Tests.Support;

namespace Twin.Tests.Fleets;

/// <summary>Which nodes admit each other. The nodes are actor systems with no fleet, inside the test process.</summary>
public sealed class ClusterCertificateTests : IDisposable
{
    private readonly TempFolder folder = new();

    [Fact]
    public async Task Only_a_node_with_a_certificate_of_the_clusters_CA_joins()
    {
        var ours = new TestAuthority(folder, "ours");
        var theirs = new TestAuthority(folder, "theirs");
        var branch = new TestAuthority(folder, "branch", parent: ours);
        var both = folder.Write("both.pem", ours.Pem + theirs.Pem);
        await using var seed = await BareNode.StartAsync(Load(ours.Issue("CN=seed"), ours.Path), seed: null);

        // The seed refuses the first, which trusts it. The second refuses the seed.
        var strangersFiles = theirs.Issue("CN=stranger");
        var strangersCertificates = Load(strangersFiles, both);
        await using var stranger = await BareNode.StartAsync(strangersCertificates, seed);
        await using var wary = await BareNode.StartAsync(Load(theirs.Issue("CN=wary"), theirs.Path), seed);
        await using var plain = await BareNode.StartAsync(certificates: null, seed);
        await using var friend = await BareNode.StartAsync(Load(branch.Issue("CN=friend"), ours.Path), seed);

        await friend.WhenUp;
        await Eventually.HoldsAsync(() => seed.Log.Contains("is from CN=theirs, which is no CA of ours.pem"));
        await Eventually.HoldsAsync(() => wary.Log.Contains("is from CN=ours, which is no CA of theirs.pem"));
        Assert.DoesNotContain([stranger, wary, plain], node => node.HasJoined);

        // A failed handshake does not stop the node that began it, which goes on trying.
        await Eventually.HoldsAsync(() => wary.Log.AsSpan().Count("Refused the node") > 1);

        // With a new certificate the stranger gets in, and needs no restart.
        var renewed = ours.Issue("CN=stranger");
        File.Copy(renewed.Path, strangersFiles.Path, overwrite: true);
        File.Copy(renewed.KeyPath, strangersFiles.KeyPath, overwrite: true);
        await Eventually.HoldsAsync(strangersCertificates.Files.ReadIfChanged);
        await stranger.WhenUp;
    }

    [Fact]
    public void A_certificate_that_the_others_would_refuse_stops_the_start()
    {
        var ca = new TestAuthority(folder, "ca");
        var branch = new TestAuthority(folder, "branch", parent: ca);
        string Refusal(TestCertificate own, string caPath) => Assert.Throws<InputException>(() => Load(own, caPath)).Message;

        Assert.Contains("expired at", Refusal(ca.Issue("CN=a", daysLeft: -1), ca.Path));
        Assert.Contains("serverAuth and clientAuth", Refusal(ca.Issue("CN=a", onlyUsage: KeyUsages.Client), ca.Path));
        Assert.Contains("no CA of ca.pem", Refusal(TestCertificate.Write(folder), ca.Path));
        Assert.Contains("holds no root", Refusal(branch.Issue("CN=a"), branch.Path));
        Assert.Equal("CN=a", Load(branch.Issue("CN=a"), ca.Path).Own.TargetCertificate.Subject);
    }

    [Theory]
    [InlineData("192.0.2.1", "", true)]
    [InlineData("twin-1", "", true)]
    [InlineData("192.0.2.1", "--allow-plain-cluster", false)]
    [InlineData("127.0.0.1", "", false)]
    [InlineData("[::1]", "", false)]
    [InlineData("localhost", "", false)]
    public void A_plain_cluster_port_beyond_loopback_is_warned_of(string host, string flag, bool warns)
    {
        var flags = new ClusterTlsFlags();
        var command = new Command("serve");
        command.AddAll([.. flags.Options]);
        using var error = new StringWriter();
        var parsed = command.Parse(flag);
        parsed.InvocationConfiguration.Error = error;
        var cluster = new ClusterNodeOptions(new DnsEndPoint(host, 2552), Seeds: []);

        flags.AddTo(new ServeSettings { Fleet = new FleetOptions { Cluster = cluster } }, parsed);

        Assert.Equal(warns, error.ToString().Contains("--cluster-cert"));
    }

    public void Dispose() => folder.Dispose();

    private static ClusterCertificates Load(TestCertificate own, string caPath) => new(own.Path, own.KeyPath, caPath);

    private sealed class BareNode : IAsyncDisposable
    {
        /// <summary>The suite may starve these nodes, so they never remove each other. They stop without taking leave.</summary>
        private const string Hocon = """
            akka.cluster.failure-detector.acceptable-heartbeat-pause = 10m
            akka.cluster.seed-node-timeout = 1s
            akka.coordinated-shutdown.phases { cluster-leave.timeout = 100ms, cluster-exiting.timeout = 100ms }
            akka.remote.flush-wait-on-shutdown = 100ms
            """;

        private readonly DnsEndPoint address = new("127.0.0.1", Mosquitto.FindFreePort());
        private readonly TaskCompletionSource up = new(TaskCreationOptions.RunContinuationsAsynchronously);
        private readonly StringWriter log = new();
        private readonly TextWriter synchronizedLog;
        private readonly IHost host;

        private BareNode(IClusterCertificates? certificates, BareNode? seed)
        {
            synchronizedLog = TextWriter.Synchronized(log);
            var options = new ClusterNodeOptions(address, [seed?.address ?? address]) { Certificates = certificates };
            var builder = Microsoft.Extensions.Hosting.Host.CreateEmptyApplicationBuilder(settings: null);
            new TerminalLog(synchronizedLog, TimeProvider.System).AddTo(builder.Logging, LogLevel.Warning);
            builder.Services.AddAkka(FleetHosting.ActorSystemName, (akka, services) => akka
                .ConfigureLoggers(loggers => loggers.ClearLoggers().AddLoggerFactory())
                .WithClusterNode(options, BoardFile.FromSource, services.GetRequiredService<ILoggerFactory>())
                .AddHocon(Hocon, HoconAddMode.Prepend));
            host = builder.Build();
        }

        public Task WhenUp => up.Task.WaitAsync(Eventually.Timeout);

        public bool HasJoined => Cluster.State.Members.Count > 0;

        public string Log
        {
            get
            {
                lock (synchronizedLog)
                {
                    return log.ToString();
                }
            }
        }

        private Cluster Cluster => Cluster.Get(host.Services.GetRequiredService<ActorSystem>());

        public static async Task<BareNode> StartAsync(IClusterCertificates? certificates, BareNode? seed)
        {
            var node = new BareNode(certificates, seed);
            await node.host.StartAsync();
            node.Cluster.RegisterOnMemberUp(node.up.SetResult);
            return node;
        }

        public async ValueTask DisposeAsync()
        {
            await host.StopAsync();
            host.Dispose();
        }
    }
}
