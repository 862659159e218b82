using System.Net;
using System.Net.Http.Headers;
using System.Net.Http.Json;
using System.Text;
using MQTTnet;
using MQTTnet.Formatter;
using MQTTnet.Packets;
using Twin.Host.Access;
using Twin.Host.Mqtt;
using Twin.Tests.Support;

namespace Twin.Tests.Access;

/// <summary>Signing in, and what each role may do on the embedded broker and over HTTP.</summary>
public sealed class RoleTests
{
    private const string Fleet = """
        groups:
          - { name: cluster, board: bd81a74-reference, count: 1 }
          - { name: bench, board: bd81a74-reference, count: 2, source: real }
        """;

    private const string ClearAll = """{ "clear": "all" }""";

    private static readonly UserDirectory AllUsers = new(
    [
        CreateAccount("viewer", Role.Viewer),
        CreateAccount("operator", Role.Operator),
        CreateAccount("bench-1", Role.Device),
        CreateAccount("gateway", Role.Device, "bench-*"),
    ]);

    [Theory]
    [InlineData(MqttProtocolVersion.V311)]
    [InlineData(MqttProtocolVersion.V500)]
    public async Task MQTT_lets_no_one_in_without_the_right_password(MqttProtocolVersion version)
    {
        await using var twin = await StartAsync();

        // A right password is remembered, which must not let a wrong one in afterwards.
        await using var signedIn = await MqttProbe.ConnectAsync(AddressFor(twin, "operator"));
        (string? User, string? Password)[] attempts =
        [
            (null, null),
            ("operator", null),
            ("operator", "viewer's secret"),
            ("nobody", "secret"),
        ];
        foreach (var (user, password) in attempts)
        {
            await using var stranger = new MqttProbe();
            var result = await stranger.Client.ConnectAsync(
                MqttProbe.CreateOptions(twin.Broker with { User = user, Password = password }, version));
            Assert.NotEqual(MqttClientConnectResultCode.Success, result.ResultCode);
        }
    }

    [Fact]
    public async Task A_viewer_reads_but_cannot_command_and_alone_is_told_why()
    {
        await using var twin = await StartAsync();
        await using var viewer = await MqttProbe.ConnectAsync(AddressFor(twin, "viewer"), "#");
        await using var operatorClient = await MqttProbe.ConnectAsync(AddressFor(twin, "operator"), "#");
        await viewer.WaitForStateAsync("cluster-1");

        Assert.Equal("a viewer may not send commands", (await viewer.SendCommandAsync("cluster-1", ClearAll)).Error);
        foreach (var topic in new[] { Topics.FleetCommands, Topics.Telemetry("bench-1"), "elsewhere" })
        {
            Assert.Equal(MqttClientPublishReasonCode.NotAuthorized, (await viewer.PublishAsync(topic, ClearAll)).ReasonCode);
        }

        var reply = await operatorClient.SendCommandAsync("cluster-1", ClearAll);
        Assert.Equal(reply.Id, (await viewer.WaitForEventAsync<CommandApplied>()).Id);
        Assert.Single(operatorClient.Messages, message => message.Topic.EndsWith("/replies", StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_device_sends_its_own_telemetry_and_does_nothing_else()
    {
        await using var twin = await StartAsync();
        await using var device = await MqttProbe.ConnectAsync(AddressFor(twin, "bench-1"));
        await using var gateway = await MqttProbe.ConnectAsync(AddressFor(twin, "gateway"));
        var mqtt311 = MqttProbe.CreateOptions(AddressFor(twin, "bench-1"), MqttProtocolVersion.V311);
        await using var device311 = await MqttProbe.ConnectAsync(mqtt311);
        await using var viewer = await MqttProbe.ConnectAsync(AddressFor(twin, "viewer"), "#");
        var sample = $$"""{ "time": "{{DateTime.UtcNow:O}}", "vcc": 12 }""";

        Assert.False((await device.PublishAsync(Topics.Telemetry("bench-2"), sample)).IsSuccess);
        Assert.False((await device.PublishAsync(Topics.Commands("bench-1"), ClearAll)).IsSuccess);
        Assert.False((await gateway.PublishAsync(Topics.Telemetry("cluster-1"), sample)).IsSuccess);
        Assert.Equal(MqttClientSubscribeResultCode.NotAuthorized, await device.SubscribeAsync("#"));
        Assert.Equal(MqttClientSubscribeResultCode.NotAuthorized, await gateway.SubscribeAsync(Topics.Replies(Topics.Any)));
        Assert.Equal(MqttClientSubscribeResultCode.GrantedQoS1, await device.SubscribeAsync(Topics.Replies("bench-1")));

        // A SUBACK of MQTT 3.1.1 has only one code for failure.
        Assert.Equal(MqttClientSubscribeResultCode.UnspecifiedError, await device311.SubscribeAsync("#"));

        await device.PublishAsync(Topics.Telemetry("bench-1"), sample);
        Assert.Equal("bench-1", (await viewer.WaitForEventAsync<CameOnline>()).Unit);
        await gateway.PublishAsync(Topics.Telemetry("bench-2"), sample);
        await viewer.WaitForEventAsync<CameOnline>(online => online.Unit == "bench-2");
        Assert.Empty(device.Messages.Concat(device311.Messages));
    }

    [Fact]
    public async Task A_session_cannot_be_taken_over_by_another_user()
    {
        await using var twin = await StartAsync();
        await using var viewer = await MqttProbe.ConnectAsync(CreateSessionOptions("viewer"), "#");
        await using var otherUser = new MqttProbe();

        var connAck = await otherUser.Client.ConnectAsync(CreateSessionOptions("bench-1"));

        Assert.False(connAck.IsSessionPresent);
        await AssertStillConnectedAsync(viewer);

        MqttClientOptions CreateSessionOptions(string user)
        {
            var options = MqttProbe.CreateOptions(AddressFor(twin, user), MqttProtocolVersion.V311);
            options.ClientId = "wall";
            options.CleanSession = false;
            return options;
        }
    }

    [Fact]
    public async Task A_wrong_password_disconnects_no_other_client()
    {
        await using var twin = await StartAsync();
        var right = MqttProbe.CreateOptions(AddressFor(twin, "viewer"));
        right.ClientId = "wall";
        var wrong = MqttProbe.CreateOptions(AddressFor(twin, "viewer") with { Password = "guess" });
        wrong.ClientId = "wall";
        await using var viewer = await MqttProbe.ConnectAsync(right);
        await using var stranger = new MqttProbe();

        var connAck = await stranger.Client.ConnectAsync(wrong);

        Assert.Equal(MqttClientConnectResultCode.BadUserNameOrPassword, connAck.ResultCode);
        await AssertStillConnectedAsync(viewer);
    }

    [Fact]
    public async Task No_client_publishes_what_is_the_services_not_even_by_its_last_will()
    {
        await using var twin = await TestService.StartAsync();
        var watcher = await twin.ConnectProbeAsync("#");
        var forger = await twin.ConnectProbeAsync("nothing");
        string[] topics =
        [
            Topics.State("cluster-1"),
            Topics.Events("cluster-1", "fail"),
            Topics.Replies("cluster-1"),
            Topics.FleetSummary,
            Topics.FleetReplies,
            Topics.NodeStatus("twin"),
            Topics.Commands("cluster-1/events"),
            Topics.Commands("cluster-1") + "/more",
            "$SYS/broker",
        ];
        foreach (var topic in topics)
        {
            var pubAck = await forger.PublishAsync(topic, "forged", retain: true);
            Assert.Equal(MqttClientPublishReasonCode.NotAuthorized, pubAck.ReasonCode);

            // It closes with no DISCONNECT, so the broker goes to publish its will.
            using var clientWithWill = new RawClient();
            await clientWithWill.ConnectAsync(twin.MqttUrl, new MqttConnectPacket
            {
                ClientId = "",
                CleanSession = true,
                WillFlag = true,
                WillRetain = true,
                WillTopic = topic,
                WillMessage = "forged"u8.ToArray(),
            });
        }

        // Each topic is refused twice: as a PUBLISH and as a will.
        await Eventually.HoldsAsync(async () => await twin.ReadMetricAsync("twin_refusals_total", "denied") == 2 * topics.Length);
        await watcher.SendCommandAsync("cluster-1", ClearAll);
        Assert.DoesNotContain("forged", watcher.Messages.Select(MqttProbe.ReadText));
    }

    [Fact]
    public async Task HTTP_gives_each_role_what_MQTT_does()
    {
        await using var twin = await StartAsync();
        (HttpMethod Method, string Path, int ViewerStatus, int OperatorStatus)[] routes =
        [
            (HttpMethod.Get, "/api/v1/units", 200, 200),
            (HttpMethod.Get, "/metrics", 200, 200),
            (HttpMethod.Get, "/api/v1/units/cluster-1/scenario", 200, 200),
            (HttpMethod.Post, "/api/v1/units/cluster-1/commands", 403, 200),
            (HttpMethod.Get, "/api/v1/alarms", 200, 200),
            (HttpMethod.Post, "/api/v1/alarms/cluster-1/health/acknowledge", 403, 404),
            (HttpMethod.Put, "/api/v1/units/new", 403, 400),
            (HttpMethod.Delete, "/api/v1/units/bench-2", 403, 204),
        ];
        string?[] credentials =
        [
            null,
            "operator:wrong",
            "bench-1:bench-1's secret",
            "viewer:viewer's secret",
            "operator:operator's secret",
        ];
        foreach (var (method, path, viewerStatus, operatorStatus) in routes)
        {
            List<int> statuses = [];
            foreach (var nameAndPassword in credentials)
            {
                statuses.Add(await GetStatusAsync(twin, method, path, nameAndPassword));
            }

            Assert.Equal($"{path} 401 401 403 {viewerStatus} {operatorStatus}", $"{path} {string.Join(' ', statuses)}");
        }

        Assert.Equal(HttpStatusCode.OK, (await twin.Http.GetAsync("/healthz")).StatusCode);
    }

    private static Account CreateAccount(string name, Role role, params string[] units) =>
        new(new User(name, role, [.. units]), PasswordHash.Create($"{name}'s secret", rounds: 10));

    private static Task<TestService> StartAsync() => TestService.StartAsync(Fleet, settings => settings.WithUsers(AllUsers));

    /// <summary>The broker's address with the user's name and right password.</summary>
    private static BrokerAddress AddressFor(TestService twin, string user) =>
        twin.Broker with { User = user, Password = $"{user}'s secret" };

    /// <summary>A ping throws if the broker has closed the connection.</summary>
    private static Task AssertStillConnectedAsync(MqttProbe probe) => probe.Client.PingAsync();

    private static async Task<int> GetStatusAsync(TestService twin, HttpMethod method, string path, string? nameAndPassword)
    {
        using var request = new HttpRequestMessage(method, path) { Content = JsonContent.Create(new { clear = "all" }) };
        if (nameAndPassword is not null)
        {
            var encoded = Convert.ToBase64String(Encoding.UTF8.GetBytes(nameAndPassword));
            request.Headers.Authorization = new AuthenticationHeaderValue("Basic", encoded);
        }

        using var response = await twin.Http.SendAsync(request);
        return (int)response.StatusCode;
    }
}
