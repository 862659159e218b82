using System.Net.Http.Json;
using MQTTnet.Formatter;
using MQTTnet.Packets;
using Twin.Host.Mqtt;
using Twin.Host.Mqtt.Outside;
using Twin.Tests.Support;

namespace Twin.Tests.Mqtt;

/// <summary>The service on a Mosquitto that sets limits or refuses messages, as hosted brokers do.</summary>
public sealed class BrokerAllowanceTests
{
    private const string ClearAll = """{ "clear": "all" }""";
    private const string Undelivered = "twin_broker_undelivered_total";

    [SkippableFact]
    public async Task An_event_that_is_refused_is_logged_and_counted_and_the_others_come_once()
    {
        using var folder = new TempFolder();
        var rules = folder.Write("acl", "topic readwrite backlight/#\ntopic deny backlight/v1/units/+/events/command\n");
        await using var broker = await Mosquitto.StartAsync(settings: $"allow_anonymous true\nacl_file {rules}");
        await using var twin = await TestService.StartAsync(change: settings => settings.WithBroker(broker.Address));
        var probe = await twin.ConnectProbeAsync(Topics.Replies("cluster-1"), Topics.Events("cluster-1", Topics.Any));

        await probe.SendCommandAsync("cluster-1", """{ "inject": { "fault": "led-short", "channel": 3, "leds": 2 } }""");
        await probe.WaitForEventAsync<Latched>();
        await probe.SendCommandAsync("cluster-1", """{ "set": { "en": false } }""");
        await probe.WaitForEventAsync<ModeChanged>(changed => changed.Mode == Mode.Off);

        var seqs = probe.Events.Select(unitEvent => unitEvent.Seq).ToList();
        Assert.Equal(seqs.Distinct().Order(), seqs);
        await Eventually.HoldsAsync(async () => await twin.ReadMetricAsync(Undelivered, "refused") == 2);
        Assert.Contains("did not take a message on backlight/v1/units/cluster-1/events/command", twin.Log);
    }

    [SkippableFact]
    public async Task What_is_over_the_packet_size_is_counted_and_a_reply_is_cut_to_fit()
    {
        await using var broker = await Mosquitto.StartAsync(settings: "allow_anonymous true\nmax_packet_size 220");
        await using var twin = await TestService.StartAsync(null, settings => settings.WithBroker(broker.Address));
        var probe = await twin.ConnectProbeAsync(Topics.Replies(Topics.Any));

        var cut = await probe.SendCommandAsync("cluster-1", $$"""{ "id": "{{new string('i', 100)}}", "inject": "melt" }""");
        var whole = await probe.SendCommandAsync("cluster-9", ClearAll);

        Assert.False(cut.Ok);
        Assert.Contains("too large", cut.Error);
        Assert.Equal("there is no unit 'cluster-9'", whole.Error);
        Assert.True(await twin.ReadMetricAsync(Undelivered, "too-large") >= 1);
        Assert.Contains("maximum packet size is 220", twin.Log);
        Assert.DoesNotContain("is away", twin.Log);
    }

    [Theory]
    [InlineData(0, null)]
    [InlineData(119, null)]
    [InlineData(120, null)]
    [InlineData(20_000, "00-4bf92f3577b34da6a3ce929d0e0e4736-00f067aa0ba902b7-01")]
    public void A_packet_is_measured_as_MQTTnet_writes_it(int payloadBytes, string? traceparent)
    {
        var message = new BusMessage("a/b", new byte[payloadBytes]) { Traceparent = traceparent };
        var wire = message.ToMqttMessage();
        var packet = new MqttPublishPacket
        {
            PacketIdentifier = 1,
            Topic = wire.Topic,
            Payload = wire.Payload,
            QualityOfServiceLevel = wire.QualityOfServiceLevel,
            UserProperties = wire.UserProperties,
        };
        var formatter = new MqttPacketFormatterAdapter(MqttProtocolVersion.V500, new MqttBufferWriter(256, ushort.MaxValue));

        Assert.Equal(formatter.Encode(packet).Length, BrokerAllowances.MeasurePacket(message));
    }

    [SkippableFact]
    public async Task A_broker_with_no_QoS_1_and_no_retained_messages_will_do()
    {
        const string Limits = "allow_anonymous true\nmax_qos 0\nretain_available false";
        await using var broker = await Mosquitto.StartAsync(settings: Limits);
        await using var twin = await TestService.StartAsync(change: settings => settings.WithBroker(broker.Address));
        await using var probe = await MqttProbe.ConnectAsync(broker.Address);
        await probe.SubscribeAsync(Topics.Root + "#");

        var command = BusMessage.CreateJson(Topics.Commands("cluster-1"), new { set = new { vcc = 11 } });
        await probe.Client.PublishAsync((command with { IsAtMostOnce = true }).ToMqttMessage());

        await probe.WaitForStateAsync("cluster-1", state => state.Vcc == 11);
        await probe.WaitForMessageAsync(message => message.Topic == Topics.Replies("cluster-1"));
        Assert.Contains("only QoS 0", twin.Log);
        Assert.Contains("retains no messages", twin.Log);
        Assert.DoesNotContain("is away", twin.Log);
    }

    [SkippableFact]
    public async Task A_short_keep_alive_and_a_receive_maximum_of_one_are_kept()
    {
        const string Limits = "allow_anonymous true\nmax_keepalive 10\nmax_inflight_messages 1";
        await using var broker = await Mosquitto.StartAsync(settings: Limits);
        await using var twin = await TestService.StartAsync(change: settings => settings.WithBroker(broker.Address));
        var silent = await twin.ConnectProbeAsync("nothing");

        // The service's idle connections are older than this one, which Mosquitto drops after 15 s.
        await silent.Disconnected;
        var probe = await twin.ConnectProbeAsync();

        Assert.True((await probe.SendCommandAsync("cluster-1", ClearAll)).Ok);
        Assert.DoesNotContain("is away", twin.Log);
    }

    [SkippableFact]
    public async Task A_connection_that_is_closed_is_no_reason_for_3_1_1()
    {
        await using var broker = await Mosquitto.StartAsync();
        using var proxy = new BrokerProxy(broker.Url) { ClosesFirstConnection = true };

        await using var twin = await TestService.StartAsync(null, settings => settings.WithBroker(proxy.Address));

        Assert.All(proxy.ProtocolLevels, level => Assert.Equal(5, level));
    }

    [SkippableFact]
    public async Task A_message_at_which_the_broker_ends_the_connection_is_given_up()
    {
        await using var broker = await Mosquitto.StartAsync();
        using var proxy = new BrokerProxy(broker.Url) { RefusesMqtt5 = true, FatalText = "events/command" };
        await using var twin = await TestService.StartAsync(change: settings => settings.WithBroker(proxy.Address));
        await using var probe = await MqttProbe.ConnectAsync(broker.Address, Topics.Events("cluster-1", Topics.Any));

        await twin.Http.PostAsJsonAsync("/api/v1/units/cluster-1/commands", new { set = new { en = false } });

        await probe.WaitForEventAsync<ModeChanged>(changed => changed.Mode == Mode.Off);
        Assert.Equal(1, await twin.ReadMetricAsync(Undelivered, "refused"));
        Assert.Contains("ends the connection at it", twin.Log);
    }
}
