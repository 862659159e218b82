using System.Text;
using MQTTnet;
using MQTTnet.Formatter;
using MQTTnet.Packets;
using MQTTnet.Protocol;
using Twin.Host.Mqtt;
using Twin.Host.Mqtt.Broker;
using Twin.Tests.Support;

namespace Twin.Tests.Mqtt;

/// <summary>The embedded broker under floods of messages, with quick, slow and disconnected subscribers.</summary>
public sealed class FlowControlTests
{
    private const string SlowSubscribersMetric = "twin_slow_subscribers_total";

    [Fact]
    public async Task A_late_subscriber_gets_all_of_50000_retained_messages()
    {
        await using var twin = await TestService.StartAsync(null);
        var states = Enumerable.Range(0, 50_000).Select(n => CreateRetained($"test/{n}", number: n, bytes: 700));
        await twin.GetService<IMessageBus>().PublishAsync([.. states]);

        var late = await twin.ConnectProbeAsync("test/+");

        var received = await late.WaitForFirstMessagesAsync(50_000);
        Assert.Equal(Enumerable.Range(0, 50_000), received.Select(ReadNumber).Order());
    }

    [Fact]
    public async Task A_subscriber_that_joins_while_states_change_ends_with_the_newest()
    {
        const int TopicCount = 2000;
        const int Unchanged = -1;
        await using var twin = await TestService.StartAsync(null);
        var bus = twin.GetService<IMessageBus>();
        await bus.PublishAsync([.. Enumerable.Range(0, TopicCount).Select(n => CreateRetained($"test/{n}", Unchanged))]);
        using var joined = new CancellationTokenSource();
        var changing = Task.Run(ChangeTopicsInTurnAsync);

        MqttProbe[] probes = [await twin.ConnectProbeAsync("test/+"), await twin.ConnectProbeAsync("test/+")];
        await joined.CancelAsync();
        await changing;

        foreach (var probe in probes)
        {
            await probe.WaitForMessageAsync(message => message.Topic == "test/end");
            await Eventually.HoldsAsync(() => probe.Messages.DistinctBy(message => message.Topic).Count() == TopicCount + 1);
            foreach (var numbers in probe.Messages.GroupBy(message => message.Topic, ReadNumber))
            {
                var neighbours = numbers.Zip(numbers.Skip(1));
                Assert.All(neighbours, pair => Assert.True(IsNextChange(pair.First, pair.Second)));
            }
        }

        async Task ChangeTopicsInTurnAsync()
        {
            for (var n = 0; !joined.IsCancellationRequested && n < 100_000; n++)
            {
                await bus.PublishAsync(CreateRetained($"test/{n % TopicCount}", number: n));
            }

            await bus.PublishAsync(CreateRetained("test/end", number: 0));
        }

        // No change of a topic is skipped, and no older one comes after a newer.
        static bool IsNextChange(int before, int after) =>
            before == Unchanged ? after is >= 0 and < TopicCount : after == before + TopicCount;
    }

    [Fact]
    public async Task An_ordinary_subscriber_loses_nothing_in_a_burst_of_200000_beside_one_that_has_stopped_reading()
    {
        await using var twin = await TestService.StartAsync(null);
        using var stuck = new RawClient();
        await stuck.ConnectAsync(twin.MqttUrl);
        await stuck.SubscribeAsync("test/#");
        var ordinary = await twin.ConnectProbeAsync("test/#");

        await twin.GetService<IMessageBus>().PublishAsync(CreateEvents(count: 200_000, bytes: 200));

        var received = await ordinary.WaitForFirstMessagesAsync(200_000);
        Assert.Equal(Enumerable.Range(0, 200_000), received.Select(ReadNumber));
    }

    [Theory]
    [InlineData(1, 3600, MqttQualityOfServiceLevel.AtLeastOnce)]
    [InlineData(1, 3600, MqttQualityOfServiceLevel.AtMostOnce)]
    [InlineData(256, 0.2, MqttQualityOfServiceLevel.AtLeastOnce)]
    public async Task A_subscriber_that_is_far_behind_or_stalled_is_disconnected_and_counted_and_was_never_skipped(
        int backlogMiB, double stallSeconds, MqttQualityOfServiceLevel qos)
    {
        var limits = new BrokerLimits { BacklogBytes = backlogMiB << 20, StallTimeout = TimeSpan.FromSeconds(stallSeconds) };
        await using var twin = await TestService.StartAsync(null, settings => settings.WithBrokerLimits(limits));
        using var slow = new RawClient();
        await slow.ConnectAsync(twin.MqttUrl, new MqttConnectPacket { ClientId = "slow", CleanSession = false });
        await slow.SubscribeAsync("test/#", qos);

        await twin.GetService<IMessageBus>().PublishAsync(CreateEvents(count: 1000, bytes: 32_000));

        await Eventually.HoldsAsync(async () => await twin.ReadMetricAsync(SlowSubscribersMetric) == 1);
        var receivedCount = 0;
        while (await slow.ReceiveAsync() is MqttPublishPacket message)
        {
            Assert.Equal(receivedCount, int.Parse(Encoding.UTF8.GetString(message.Payload)));
            receivedCount++;
        }

        Assert.InRange(receivedCount, 0, 999);
        Assert.False(await IsSessionPresentAsync(twin, "slow"));
    }

    [Fact]
    public async Task A_client_is_sent_no_more_unacknowledged_messages_than_it_asked_for()
    {
        await using var twin = await TestService.StartAsync(null);
        using var client = new RawClient(MqttProtocolVersion.V500);
        await client.ConnectAsync(twin.MqttUrl, new MqttConnectPacket { ClientId = "", CleanSession = true, ReceiveMaximum = 1 });
        await client.SubscribeAsync("test/#");
        await twin.GetService<IMessageBus>().PublishAsync(CreateEvents(count: 2));
        var first = Assert.IsType<MqttPublishPacket>(await client.ReceiveAsync());
        await Eventually.HoldsAsync(async () => await twin.ReadMetricAsync("twin_queue_depth", "subscribers") == 1);

        // The second message waits for the PUBACK of the first, and a PINGRESP goes ahead of it.
        await client.SendAsync(MqttPingReqPacket.Instance);
        Assert.IsType<MqttPingRespPacket>(await client.ReceiveAsync());

        await client.SendAsync(new MqttPubAckPacket { PacketIdentifier = first.PacketIdentifier });
        Assert.IsType<MqttPublishPacket>(await client.ReceiveAsync());
    }

    [Fact]
    public async Task A_QoS_2_message_that_the_client_refuses_frees_its_slot_and_gets_no_PUBREL()
    {
        const MqttQualityOfServiceLevel Qos2 = MqttQualityOfServiceLevel.ExactlyOnce;
        await using var twin = await TestService.StartAsync(null);
        using var client = new RawClient(MqttProtocolVersion.V500);
        await client.ConnectAsync(twin.MqttUrl, new MqttConnectPacket { ClientId = "", CleanSession = true, ReceiveMaximum = 1 });
        await client.SubscribeAsync("test/#", Qos2);
        var sender = await twin.ConnectProbeAsync("nothing");
        await sender.Client.PublishStringAsync("test/first", "1", Qos2);
        await sender.Client.PublishStringAsync("test/second", "2", Qos2);
        var first = Assert.IsType<MqttPublishPacket>(await client.ReceiveAsync());
        Assert.Equal(Qos2, first.QualityOfServiceLevel);

        await client.SendAsync(
            new MqttPubRecPacket { PacketIdentifier = first.PacketIdentifier, ReasonCode = MqttPubRecReasonCode.QuotaExceeded });

        var second = Assert.IsType<MqttPublishPacket>(await client.ReceiveAsync());
        Assert.Equal("test/second", second.Topic);

        // A message that the client accepts goes on to PUBREL as usual.
        await client.SendAsync(new MqttPubRecPacket { PacketIdentifier = second.PacketIdentifier });
        var release = Assert.IsType<MqttPubRelPacket>(await client.ReceiveAsync());
        Assert.Equal(second.PacketIdentifier, release.PacketIdentifier);
    }

    [Fact]
    public async Task A_session_keeps_what_its_client_missed_up_to_a_limit_and_is_then_ended()
    {
        var limits = new BrokerLimits { MaxOfflineMessages = 100 };
        await using var twin = await TestService.StartAsync(null, settings => settings.WithBrokerLimits(limits));
        var bus = twin.GetService<IMessageBus>();
        var options = MqttProbe.CreateOptions(twin.Broker, MqttProtocolVersion.V311);
        options.ClientId = "alarms";
        options.CleanSession = false;
        var subscriber = await MqttProbe.ConnectAsync(options, "test/#");
        await subscriber.DisposeAsync();

        await bus.PublishAsync(CreateEvents(count: 50));
        await using (var resumed = await MqttProbe.ConnectAsync(options))
        {
            var missed = await resumed.WaitForFirstMessagesAsync(50);
            Assert.Equal(Enumerable.Range(0, 50), missed.Select(ReadNumber));
        }

        await Eventually.HoldsAsync(() => twin.GetService<BrokerListener>().Clients.Count == 0);
        await bus.PublishAsync(CreateEvents(count: 101));
        await Eventually.HoldsAsync(async () => await twin.ReadMetricAsync(SlowSubscribersMetric) == 1);
        Assert.False(await IsSessionPresentAsync(twin, "alarms"));
    }

    [Theory]
    [InlineData(0, 3600)]
    [InlineData(10, 0)]
    public async Task A_session_is_ended_when_too_many_are_offline_or_it_has_expired(int maxSessions, int expirySeconds)
    {
        var expiry = TimeSpan.FromSeconds(expirySeconds);
        var limits = new BrokerLimits { MaxOfflineSessions = maxSessions, MaxSessionExpiry = expiry };
        await using var twin = await TestService.StartAsync(null, settings => settings.WithBrokerLimits(limits));

        // Asking leaves a session behind, with its client disconnected.
        Assert.False(await IsSessionPresentAsync(twin, "alarms"));

        await Eventually.HoldsAsync(async () => await twin.GetService<EmbeddedBus>().FindSessionAsync("alarms") is null);
    }

    /// <summary>Messages on one topic, numbered from 0.</summary>
    private static List<BusMessage> CreateEvents(int count, int bytes = 8) =>
        [.. Enumerable.Range(0, count).Select(number => CreateNumbered("test/event", number, bytes))];

    private static BusMessage CreateRetained(string topic, int number, int bytes = 8) =>
        CreateNumbered(topic, number, bytes) with { Retain = true };

    /// <summary>A message whose payload is a number, padded with spaces to the size.</summary>
    private static BusMessage CreateNumbered(string topic, int number, int bytes) =>
        new(topic, Encoding.UTF8.GetBytes($"{number}".PadRight(bytes)));

    private static int ReadNumber(BusMessage message) => int.Parse(message.Payload.Span);

    /// <summary>Connects without a clean session, and returns the CONNACK's Session Present flag.</summary>
    private static async Task<bool> IsSessionPresentAsync(TestService twin, string clientId)
    {
        using var client = new RawClient();
        await client.OpenAsync(twin.MqttUrl);
        await client.SendAsync(new MqttConnectPacket { ClientId = clientId, CleanSession = false });
        var connAck = Assert.IsType<MqttConnAckPacket>(await client.ReceiveAsync());
        return connAck.IsSessionPresent;
    }
}
