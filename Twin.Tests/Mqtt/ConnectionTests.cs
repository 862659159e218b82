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
    private const string ClearAll = """{ "clear": "all" }""";
    private const byte ConnectHeader = 0x10;

    [Theory]
    [InlineData(MqttProtocolVersion.V311)]
    [InlineData(MqttProtocolVersion.V500)]
    public async Task A_WebSocket_client_commands_a_unit_and_does_not_hold_up_a_stop(MqttProtocolVersion version)
    {
        await using var twin = await TestService.StartAsync();
        var options = MqttProbe.CreateOptions(BrokerAddress.Parse($"ws://{twin.HttpUrl.Authority}/mqtt", "--mqtt"), version);
        options.ClientId = "";
        await using var probe = await MqttProbe.ConnectAsync(options, Topics.Root + "#");

        Assert.True((await probe.SendCommandAsync("cluster-1", ClearAll)).Ok);

        await twin.StopAsync();
        await probe.WaitForMessageAsync(message => MqttProbe.ReadText(message) == "offline");
        Assert.Equal("", twin.Log);
    }

    [Fact]
    public async Task A_packet_over_the_limit_is_refused_by_its_header_alone()
    {
        await using var twin = await TestService.StartAsync(null);
        using var client = new RawClient(MqttProtocolVersion.V500);
        await client.ConnectAsync(twin.MqttUrl);

        // The fixed header of a PUBLISH whose Remaining Length is 256 KiB.
        await client.SendAsync([0x30, 0x80, 0x80, 0x10]);

        var disconnect = Assert.IsType<MqttDisconnectPacket>(await client.ReceiveAsync());
        Assert.Equal(MqttDisconnectReasonCode.PacketTooLarge, disconnect.ReasonCode);
        Assert.Null(await client.ReceiveAsync());
        await Eventually.HoldsAsync(async () => await twin.ReadMetricAsync("twin_refusals_total", "too-large") == 1);
    }

    [Theory]
    [InlineData(0b0000)]
    [InlineData(0b0001)]
    [InlineData(0b1111)]
    public async Task A_second_CONNECT_is_a_protocol_error_whatever_its_flags(byte flags)
    {
        await using var twin = await TestService.StartAsync(null);
        using var client = new RawClient(MqttProtocolVersion.V500);
        await client.ConnectAsync(twin.MqttUrl);

        await client.SendAsync(EncodeConnect(flags));

        var disconnect = Assert.IsType<MqttDisconnectPacket>(await client.ReceiveAsync());
        Assert.Equal(MqttDisconnectReasonCode.ProtocolError, disconnect.ReasonCode);
        await Eventually.HoldsAsync(() => twin.Log.Contains("one CONNECT", StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_first_CONNECT_with_flags_is_refused()
    {
        await using var twin = await TestService.StartAsync(null);
        using var client = new RawClient(MqttProtocolVersion.V500);
        await client.OpenAsync(twin.MqttUrl);

        await client.SendAsync(EncodeConnect(flags: 0b0001));

        Assert.Null(await client.ReceiveAsync());
    }

    [Fact]
    public async Task Random_bytes_end_that_connection_and_no_other()
    {
        await using var twin = await TestService.StartAsync();
        var probe = await twin.ConnectProbeAsync();
        var random = new Random(4);
        for (var round = 0; round < 200; round++)
        {
            using var client = new RawClient(round % 2 == 0 ? MqttProtocolVersion.V311 : MqttProtocolVersion.V500);
            var bytes = new byte[random.Next(2, 40)];
            random.NextBytes(bytes);

            // A true Remaining Length gets the bytes as far as the decoder.
            bytes[1] = (byte)(bytes.Length - 2);
            var isBadConnect = round % 4 == 0;
            if (isBadConnect)
            {
                bytes[0] = ConnectHeader;
                await client.OpenAsync(twin.MqttUrl);
            }
            else
            {
                await client.ConnectAsync(twin.MqttUrl);
            }

            await client.SendAsync(bytes);
        }

        Assert.True((await probe.SendCommandAsync("cluster-1", ClearAll)).Ok);
        await Eventually.HoldsAsync(() => twin.GetService<BrokerListener>().Clients.Count == 1);
        Assert.DoesNotContain(" error ", twin.Log);
    }

    [Fact]
    public async Task A_connection_that_says_nothing_or_falls_silent_is_closed()
    {
        var limits = new BrokerLimits { ConnectTimeout = TimeSpan.FromMilliseconds(100) };
        await using var twinWithShortTimeout = await TestService.StartAsync(null, settings => settings.WithBrokerLimits(limits));
        await using var twin = await TestService.StartAsync(null);
        using var neverConnects = new RawClient();
        using var neverPings = new RawClient();

        await neverConnects.OpenAsync(twinWithShortTimeout.MqttUrl);
        await neverPings.ConnectAsync(
            twin.MqttUrl, new MqttConnectPacket { ClientId = "silent", CleanSession = true, KeepAlivePeriod = 1 });

        Assert.Null(await neverConnects.ReceiveAsync());
        Assert.Null(await neverPings.ReceiveAsync());
    }

    [Theory]
    [InlineData(BrokerLimits.MaxSubscriptions + 1, 1)]
    [InlineData(1, BrokerLimits.MaxTopicLength + 1)]
    public async Task Too_many_subscriptions_or_too_long_a_one_end_the_connection(int count, int length)
    {
        await using var twin = await TestService.StartAsync(null);
        using var client = new RawClient();
        await client.ConnectAsync(twin.MqttUrl);

        var filters = Enumerable.Range(0, count).Select(n => new MqttTopicFilter { Topic = $"{n}".PadRight(length, 'x') });
        await client.SendAsync(new MqttSubscribePacket { PacketIdentifier = 1, TopicFilters = [.. filters] });

        Assert.Null(await client.ReceiveAsync());
    }

    [Fact]
    public async Task Commands_past_the_rate_are_refused_with_a_reply_for_that_client_alone()
    {
        var clock = new FakeTimeProvider();
        var limiter = new CommandRateLimiter(perSecond: 1, clock);
        await using var twin = await TestService.StartAsync(adjust: builder => builder.Services.AddSingleton(limiter));
        var tooFast = await twin.ConnectProbeAsync();
        var other = await twin.ConnectProbeAsync();
        for (var n = 0; n < CommandRateLimiter.BurstSeconds; n++)
        {
            Assert.True((await tooFast.SendCommandAsync("cluster-1", ClearAll)).Ok);
        }

        Assert.Contains("too many commands", (await tooFast.SendCommandAsync("cluster-1", ClearAll)).Error);
        var pubAck = await tooFast.PublishAsync(Topics.FleetCommands, ClearAll);
        Assert.Equal(MqttClientPublishReasonCode.QuotaExceeded, pubAck.ReasonCode);
        var fleetReply = await tooFast.WaitForMessageAsync(message => message.Topic == Topics.FleetReplies);
        Assert.False(MqttProbe.ReadPayload<FleetReply>(fleetReply).Ok);
        Assert.True((await other.SendCommandAsync("cluster-1", ClearAll)).Ok);

        // A second earns one more command.
        clock.Advance(TimeSpan.FromSeconds(1));
        Assert.True((await tooFast.SendCommandAsync("cluster-1", ClearAll)).Ok);
        Assert.False((await tooFast.SendCommandAsync("cluster-1", ClearAll)).Ok);
    }

    [Fact]
    public async Task The_default_limits_take_a_burst_of_3000_commands_for_one_unit()
    {
        await using var twin = await TestService.StartAsync();
        var probe = await twin.ConnectProbeAsync(Topics.Replies(Topics.Any));

        var commands = Enumerable.Range(0, 3000).Select(n => $$"""{ "id": {{n}}, "clear": "all" }""");
        await Task.WhenAll(commands.Select(command => probe.PublishAsync(Topics.Commands("cluster-1"), command)));

        var replies = await probe.WaitForFirstMessagesAsync(3000);
        Assert.All(replies.Select(MqttProbe.ReadPayload<CommandReply>), reply => Assert.Null(reply.Error));
    }

    [Fact]
    public async Task Clients_cannot_retain_the_services_topics_and_have_a_quota_of_others()
    {
        await using var twin = await TestService.StartAsync(null);
        var sender = await twin.ConnectProbeAsync("nothing");
        await sender.PublishAsync(Topics.Commands("cluster-1"), "{}", retain: true);
        await sender.PublishAsync(Topics.Telemetry("cluster-1"), "{}", retain: true);
        var oneTooMany = Enumerable.Range(0, RetainedTopicQuota.MaxTopics + 1).Select(n => $"other/{n}");
        await Task.WhenAll(oneTooMany.Select(topic => sender.PublishAsync(topic, "x", retain: true)));

        var retained = await twin.GetService<EmbeddedBus>().Server.GetRetainedMessagesAsync();

        var topics = retained.Select(message => message.Topic).ToList();
        Assert.Equal(RetainedTopicQuota.MaxTopics, topics.Count(topic => topic.StartsWith("other/", StringComparison.Ordinal)));
        Assert.DoesNotContain(topics, topic => UnitTopic.Parse(topic) is not null);
    }

    /// <summary>An MQTT 5 CONNECT with these flags in the low four bits of its first byte, where only 0 is valid.</summary>
    private static byte[] EncodeConnect(byte flags)
    {
        var formatter = new MqttPacketFormatterAdapter(MqttProtocolVersion.V500, new MqttBufferWriter(256, ushort.MaxValue));
        var bytes = formatter.Encode(new MqttConnectPacket { ClientId = "flagged", CleanSession = true }).ToArray();
        bytes[0] |= flags;
        return bytes;
    }
}
