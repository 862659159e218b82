using Twin.Host.Access;
using Twin.Host.Mqtt;
using Twin.Tests.Access;
using Twin.Tests.Support;

namespace Twin.Tests.Mqtt;

/// <summary>Who the service is to Mosquitto: its node's status, and its certificate.</summary>
public sealed class BrokerIdentityTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [SkippableFact]
    public async Task The_will_of_a_frozen_process_does_not_come_after_its_successor_is_online()
    {
        await using var broker = await Mosquitto.StartAsync();
        await using var frozen = await TwinProcess.StartAsync(
            folder.Write("fleet.yaml", TestService.SmallFleet), "--data", folder.PathTo("data"),
            "--broker", broker.Address.ToString(), "--node", MqttOptions.DefaultNode);
        await frozen.SignalAsync("STOP");
        await using var successor = await TestService.StartAsync(change: settings => settings.WithBroker(broker.Address));
        var probe = await successor.ConnectProbeAsync(Topics.NodeStatus(Topics.Any), Topics.Replies(Topics.Any));

        frozen.Kill();
        await Eventually.HoldsAsync(() => broker.Log.Split('\n').Count(line => line.Contains("Client twin-twin-")) >= 2);
        await probe.SendCommandAsync("cluster-1", """{ "clear": "all" }""");

        var statuses = probe.Messages.Where(message => message.Topic == Topics.NodeStatus(MqttOptions.DefaultNode));
        Assert.Equal(["online"], statuses.Select(MqttProbe.ReadText));
    }

    [SkippableFact]
    public async Task Of_two_processes_with_one_name_the_older_says_so_and_takes_over_when_the_newer_ends()
    {
        await using var broker = await Mosquitto.StartAsync();
        await using var older = await TestService.StartAsync(null, settings => settings.WithBroker(broker.Address));
        await using var newer = await TestService.StartAsync(null, settings => settings.WithBroker(broker.Address));
        var probe = await older.ConnectProbeAsync(Topics.NodeStatus(Topics.Any));
        await Eventually.HoldsAsync(() => older.Log.Contains("another process named twin"));

        await newer.StopAsync();

        await Eventually.HoldsAsync(() => probe.Messages.Select(MqttProbe.ReadText).ToList() is [.., "offline", "online"]);
    }

    [SkippableFact]
    public async Task It_shows_its_certificate_with_its_chain_and_a_renewed_one_at_the_next_connection()
    {
        var root = new TestAuthority(folder, "root");
        var server = root.Issue("CN=broker");
        var own = new TestAuthority(folder, "issuer", root).Issue("CN=first");
        await using var broker = await Mosquitto.StartAsync(settings: $"""
            certfile {server.Path}
            keyfile {server.KeyPath}
            cafile {root.Path}
            require_certificate true
            use_identity_as_username true
            """);
        var url = $"mqtts://127.0.0.1:{broker.Url.Port}";
        var anonymous = BrokerAddress.Parse(url, "--broker") with { TrustedRoots = Certificates.Load(root.Path) };
        var address = anonymous with { ClientCertificate = new ClientCertificateFiles(own.Path, own.KeyPath) };
        await using var twin = await TestService.StartAsync(null, settings => settings.WithBroker(address));
        await Eventually.HoldsAsync(() => broker.Log.Contains("u'first'"));

        var renewed = root.Issue("CN=second");
        File.Copy(renewed.Path, own.Path, overwrite: true);
        File.Copy(renewed.KeyPath, own.KeyPath, overwrite: true);
        await broker.StopAsync();
        await broker.ResumeAsync();

        await Eventually.HoldsAsync(() => broker.Log.Contains("u'second'"));
    }
}
