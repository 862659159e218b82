using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;
using MQTTnet;
using MQTTnet.Formatter;
using MQTTnet.Packets;
using MQTTnet.Protocol;
using Twin.Host.Access;
using Twin.Host.Mqtt;
using Twin.Host.Mqtt.Broker;
using Twin.Tests.Support;

namespace Twin.Tests.Mqtt;

/// <summary>How the embedded broker is reached, and the limits on one connection.</summary>
public sealed class ConnectionTests
{
    [Theory]
    [InlineData(MqttProtocolVersion.V311)]
    [InlineData(MqttProtocolVersion.V500)]
    public async Task A_WebSocket_client_commands_a_unit_and_does_not_hold_up_a_stop(MqttProtocolVersion version)
    {
        await using var twin = await TestService.StartAsync();
        var options = MqttProbe.Options(BrokerAddress.Parse($"ws://{twin.HttpUrl.Authority}/mqtt", "--mqtt"), version);
        options.ClientId = "";
        await using var probe = await MqttProbe.ConnectAsync(options, Topics.Root + "#");

        Assert.True((await probe.SendAsync("cluster-1", """{ "clear": "all" }""")).Ok);

        await twin.StopAsync();
        await probe.UntilAsync(message => MqttProbe.Text(message) == "offline");
        Assert.Equal("", twin.Log);
    }

    [Fact]
    public async Task A_packet_over_the_limit_is_refused_by_its_header_alone()
    {
        await using var twin = await TestService.StartAsync(null);
        using var client = new RawClient(MqttProtocolVersion.V500);
        await client.ConnectAsync(twin.MqttUrl);

        // PUBLISH, with 0x40000 = 256 KiB to follow its header.
        await client.SendAsync([0x30, 0x80, 0x80, 0x10]);

        Assert.Equal(
            MqttDisconnectReasonCode.PacketTooLarge, Assert.IsType<MqttDisconnectPacket>(await client.ReceiveAsync()).ReasonCode);
        Assert.Null(await client.ReceiveAsync());
        await Eventually.HoldsAsync(async () => await twin.MetricAsync("twin_refusals_total", "too-large") == 1);
    }

    [Fact]
    public async Task Random_bytes_end_that_connection_and_no_other()
    {
        await using var twin = await TestService.StartAsync();
        var (probe, random) = (await twin.ProbeAsync(), new Random(4));
        for (var round = 0; round < 200; round++)
        {
            using var client = new RawClient(round % 2 == 0 ? MqttProtocolVersion.V311 : MqttProtocolVersion.V500);
            await (round % 4 == 0 ? client.OpenAsync(twin.MqttUrl) : client.ConnectAsync(twin.MqttUrl));
            var bytes = new byte[random.Next(2, 40)];
            random.NextBytes(bytes);
            (bytes[0], bytes[1]) = ((byte)(round % 4 == 0 ? 0x10 : bytes[0]), (byte)(bytes.Length - 2));
            await client.SendAsync(bytes);
        }

        Assert.True((await probe.SendAsync("cluster-1", """{ "clear": "all" }""")).Ok);
        await Eventually.HoldsAsync(() => twin.Get<BrokerPorts>().Clients.Count == 1);
        Assert.DoesNotContain(" error ", twin.Log);
    }

    [Fact]
    public async Task A_connection_that_says_nothing_or_falls_silent_is_closed()
    {
        var hasty = new BrokerLimits { ConnectTimeout = TimeSpan.FromMilliseconds(100) };
        await using var impatient = await TestService.StartAsync(null, settings => settings.WithBrokerLimits(hasty));
        await using var twin = await TestService.StartAsync(null);
        using RawClient mute = new(), silent = new();

        await mute.OpenAsync(impatient.MqttUrl);
        await silent.ConnectAsync(
            twin.MqttUrl, new MqttConnectPacket { ClientId = "silent", CleanSession = true, KeepAlivePeriod = 1 });

        Assert.Null(await mute.ReceiveAsync());
        Assert.Null(await silent.ReceiveAsync());
    }

    [Theory]
    [InlineData(BrokerLimits.MaxSubscriptions + 1, 1)]
    [InlineData(1, BrokerLimits.MaxTopicLength + 1)]
    public async Task Too_many_subscriptions_or_too_long_a_one_end_the_connection(int count, int length)
    {
        await using var twin = await TestService.StartAsync(null);
        using var client = new RawClient();
        await client.ConnectAsync(twin.MqttUrl);

        await client.SendAsync(new MqttSubscribePacket
        {
            PacketIdentifier = 1,
            TopicFilters =
                [.. Enumerable.Range(0, count).Select(n => new MqttTopicFilter { Topic = $"{n}".PadRight(length, 'x') })],
        });

        Assert.Null(await client.ReceiveAsync());
    }

    [Fact]
    public async Task Commands_past_the_rate_are_refused_with_a_reply_for_that_client_alone()
    {
        var clock = new FakeTimeProvider();
        await using var twin =
            await TestService.StartAsync(adjust: builder => builder.Services.AddSingleton(new CommandLimiter(1, clock)));
        var (hasty, other) = (await twin.ProbeAsync(), await twin.ProbeAsync());
        const string Clear = """{ "clear": "all" }""";
        for (var n = 0; n < CommandLimiter.BurstSeconds; n++)
        {
            Assert.True((await hasty.SendAsync("cluster-1", Clear)).Ok);
        }

        Assert.Contains("too many commands", (await hasty.SendAsync("cluster-1", Clear)).Error);
        Assert.Equal(
            MqttClientPublishReasonCode.QuotaExceeded, (await hasty.PublishAsync(Topics.FleetCommands, Clear)).ReasonCode);
        Assert.False(MqttProbe.Read<FleetReply>(await hasty.UntilAsync(message => message.Topic == Topics.FleetReplies)).Ok);
        Assert.True((await other.SendAsync("cluster-1", Clear)).Ok);

        clock.Advance(TimeSpan.FromSeconds(1));
        Assert.True((await hasty.SendAsync("cluster-1", Clear)).Ok);
        Assert.False((await hasty.SendAsync("cluster-1", Clear)).Ok);
    }

    [Fact]
    public async Task The_default_limits_take_a_burst_of_3000_commands_for_one_unit()
    {
        await using var twin = await TestService.StartAsync();
        var probe = await twin.ProbeAsync(Topics.Replies(Topics.Any));

        await Task.WhenAll(Enumerable.Range(0, 3000)
            .Select(n => probe.PublishAsync(Topics.Commands("cluster-1"), $$"""{ "id": {{n}}, "clear": "all" }""")));

        Assert.All((await probe.FirstAsync(3000)).Select(MqttProbe.Read<CommandReply>), reply => Assert.Null(reply.Error));
    }

    [Fact]
    public async Task Clients_retain_nothing_of_the_service_and_only_so_much_else()
    {
        await using var twin = await TestService.StartAsync(null);
        var sender = await twin.ProbeAsync("nothing");
        await sender.PublishAsync(Topics.Commands("cluster-1"), "{}", retain: true);
        await sender.PublishAsync(Topics.Telemetry("cluster-1"), "{}", retain: true);
        await Task.WhenAll(
            Enumerable.Range(0, RetainedTopicQuota.MaxTopics + 1).Select(n => sender.PublishAsync($"other/{n}", "x", retain: true)));

        var retained = (await twin.Get<EmbeddedBus>().Server.GetRetainedMessagesAsync()).Select(message => message.Topic)
            .ToList();

        Assert.Equal(RetainedTopicQuota.MaxTopics, retained.Count(topic => topic.StartsWith("other/", StringComparison.Ordinal)));
        Assert.DoesNotContain(retained, topic => UnitTopic.Of(topic) is not null);
    }
}
