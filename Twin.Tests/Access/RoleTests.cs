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

public sealed class RoleTests
{
    private const string Fleet = """
        groups:
          - { name: cluster, board: bd81a74-reference, count: 1 }
          - { name: bench, board: bd81a74-reference, count: 2, source: real }
        """;

    private const string Clear = """{ "clear": "all" }""";

    private static readonly Users Staff = new(
    [
        Hire("viewer", Role.Viewer), Hire("operator", Role.Operator),
        Hire("bench-1", Role.Device), Hire("gateway", Role.Device, "bench-*"),
    ]);

    [Theory]
    [InlineData(MqttProtocolVersion.V311)]
    [InlineData(MqttProtocolVersion.V500)]
    public async Task MQTT_lets_no_one_in_without_the_right_password(MqttProtocolVersion version)
    {
        await using var twin = await StartAsync();
        await using var proven = await MqttProbe.ConnectAsync(As(twin, "operator"));
        (string?, string?)[] tries = [(null, null), ("operator", null), ("operator", "viewer's secret"), ("nobody", "secret")];
        foreach (var (user, password) in tries)
        {
            await using var stranger = new MqttProbe();
            var result = await stranger.Client.ConnectAsync(
                MqttProbe.Options(twin.Broker with { User = user, Password = password }, version));
            Assert.NotEqual(MqttClientConnectResultCode.Success, result.ResultCode);
        }
    }

    [Fact]
    public async Task A_viewer_reads_but_cannot_command_and_alone_hears_why()
    {
        await using var twin = await StartAsync();
        await using var viewer = await MqttProbe.ConnectAsync(As(twin, "viewer"), "#");
        await using var chief = await MqttProbe.ConnectAsync(As(twin, "operator"), "#");
        await viewer.StateAsync("cluster-1");

        Assert.Equal("a viewer may not send commands", (await viewer.SendAsync("cluster-1", Clear)).Error);
        foreach (var topic in new[] { Topics.FleetCommands, Topics.Telemetry("bench-1"), "elsewhere" })
        {
            Assert.Equal(MqttClientPublishReasonCode.NotAuthorized, (await viewer.PublishAsync(topic, Clear)).ReasonCode);
        }

        var reply = await chief.SendAsync("cluster-1", Clear);
        Assert.Equal(reply.Id, (await viewer.EventAsync<CommandApplied>()).Id);
        Assert.Single(chief.Messages, message => message.Topic.EndsWith("/replies", StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_device_sends_its_own_telemetry_and_does_nothing_else()
    {
        await using var twin = await StartAsync();
        await using var device = await MqttProbe.ConnectAsync(As(twin, "bench-1"));
        await using var gateway = await MqttProbe.ConnectAsync(As(twin, "gateway"));
        await using var old = await MqttProbe.ConnectAsync(MqttProbe.Options(As(twin, "bench-1"), MqttProtocolVersion.V311));
        await using var viewer = await MqttProbe.ConnectAsync(As(twin, "viewer"), "#");
        var sample = $$"""{ "time": "{{DateTime.UtcNow:O}}", "vcc": 12 }""";

        Assert.False((await device.PublishAsync(Topics.Telemetry("bench-2"), sample)).IsSuccess);
        Assert.False((await device.PublishAsync(Topics.Commands("bench-1"), Clear)).IsSuccess);
        Assert.False((await gateway.PublishAsync(Topics.Telemetry("cluster-1"), sample)).IsSuccess);
        Assert.Equal(MqttClientSubscribeResultCode.NotAuthorized, await device.SubscribeAsync("#"));
        Assert.Equal(MqttClientSubscribeResultCode.NotAuthorized, await gateway.SubscribeAsync(Topics.Replies(Topics.Any)));
        Assert.Equal(MqttClientSubscribeResultCode.GrantedQoS1, await device.SubscribeAsync(Topics.Replies("bench-1")));
        Assert.Equal(MqttClientSubscribeResultCode.UnspecifiedError, await old.SubscribeAsync("#"));

        await device.PublishAsync(Topics.Telemetry("bench-1"), sample);
        Assert.Equal("bench-1", (await viewer.EventAsync<CameOnline>()).Unit);
        await gateway.PublishAsync(Topics.Telemetry("bench-2"), sample);
        await viewer.EventAsync<CameOnline>(e => e.Unit == "bench-2");
        Assert.Empty(device.Messages.Concat(old.Messages));
    }

    [Fact]
    public async Task A_session_cannot_be_taken_over_by_another_user()
    {
        await using var twin = await StartAsync();
        var own = MqttProbe.Options(As(twin, "viewer"), MqttProtocolVersion.V311);
        var stolen = MqttProbe.Options(As(twin, "bench-1"), MqttProtocolVersion.V311);
        (own.ClientId, own.CleanSession, stolen.ClientId, stolen.CleanSession) = ("wall", false, "wall", false);
        await using var viewer = await MqttProbe.ConnectAsync(own, "#");
        await using var thief = new MqttProbe();

        Assert.False((await thief.Client.ConnectAsync(stolen)).IsSessionPresent);

        await viewer.Client.PingAsync();
    }

    [Fact]
    public async Task A_wrong_password_puts_no_client_out()
    {
        await using var twin = await StartAsync();
        var own = MqttProbe.Options(As(twin, "viewer"));
        var guessed = MqttProbe.Options(As(twin, "viewer") with { Password = "guess" });
        own.ClientId = guessed.ClientId = "wall";
        await using var viewer = await MqttProbe.ConnectAsync(own);
        await using var stranger = new MqttProbe();

        Assert.Equal(MqttClientConnectResultCode.BadUserNameOrPassword, (await stranger.Client.ConnectAsync(guessed)).ResultCode);

        await viewer.Client.PingAsync();
    }

    [Fact]
    public async Task No_client_publishes_what_is_the_services_not_even_by_its_last_will()
    {
        await using var twin = await TestService.StartAsync();
        var (watcher, forger) = (await twin.ProbeAsync("#"), await twin.ProbeAsync("nothing"));
        string[] topics =
        [
            Topics.State("cluster-1"), Topics.Events("cluster-1", "fail"), Topics.Replies("cluster-1"), Topics.FleetSummary,
            Topics.FleetReplies, Topics.NodeStatus("twin"), Topics.Commands("cluster-1/events"),
            Topics.Commands("cluster-1") + "/more", "$SYS/broker",
        ];
        foreach (var topic in topics)
        {
            Assert.Equal(
                MqttClientPublishReasonCode.NotAuthorized, (await forger.PublishAsync(topic, "forged", retain: true)).ReasonCode);
            using var dying = new RawClient();
            await dying.ConnectAsync(twin.MqttUrl, new MqttConnectPacket
            {
                ClientId = "",
                CleanSession = true,
                WillFlag = true,
                WillRetain = true,
                WillTopic = topic,
                WillMessage = "forged"u8.ToArray(),
            });
        }

        await Eventually.HoldsAsync(async () => await twin.MetricAsync("twin_refusals_total", "denied") == 2 * topics.Length);
        await watcher.SendAsync("cluster-1", Clear);
        Assert.DoesNotContain("forged", watcher.Messages.Select(MqttProbe.Text));
    }

    [Fact]
    public async Task HTTP_gives_each_role_what_MQTT_does()
    {
        await using var twin = await StartAsync();
        (HttpMethod Method, string Path, int Viewer, int Operator)[] routes =
        [
            (HttpMethod.Get, "/api/v1/units", 200, 200),
            (HttpMethod.Get, "/metrics", 200, 200),
            (HttpMethod.Get, "/api/v1/units/cluster-1/scenario", 200, 200),
            (HttpMethod.Post, "/api/v1/units/cluster-1/commands", 403, 200),
            (HttpMethod.Put, "/api/v1/units/new", 403, 400),
            (HttpMethod.Delete, "/api/v1/units/bench-2", 403, 204),
        ];
        foreach (var (method, path, viewer, chief) in routes)
        {
            int[] statuses =
            [
                await StatusAsync(null), await StatusAsync("operator:wrong"), await StatusAsync("bench-1:bench-1's secret"),
                await StatusAsync("viewer:viewer's secret"), await StatusAsync("operator:operator's secret"),
            ];
            Assert.Equal($"{path} 401 401 403 {viewer} {chief}", $"{path} {string.Join(' ', statuses)}");

            async Task<int> StatusAsync(string? pair)
            {
                using var request = new HttpRequestMessage(method, path) { Content = JsonContent.Create(new { clear = "all" }) };
                request.Headers.Authorization = pair is null
                    ? null
                    : new AuthenticationHeaderValue("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes(pair)));
                return (int)(await twin.Http.SendAsync(request)).StatusCode;
            }
        }

        Assert.Equal(HttpStatusCode.OK, (await twin.Http.GetAsync("/healthz")).StatusCode);
    }

    private static Account Hire(string name, Role role, params string[] units) =>
        new(new User(name, role, [.. units]), PasswordHash.Of($"{name}'s secret", rounds: 10));

    private static Task<TestService> StartAsync() => TestService.StartAsync(Fleet, settings => settings.WithUsers(Staff));

    private static BrokerAddress As(TestService twin, string user) =>
        twin.Broker with { User = user, Password = $"{user}'s secret" };
}
