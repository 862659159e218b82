using System.Text;
using MQTTnet.Formatter;
using MQTTnet.Packets;
using MQTTnet.Protocol;
using Twin.Host.Mqtt;
using Twin.Host.Mqtt.Broker;
using Twin.Tests.Support;

namespace Twin.Tests.Mqtt;

/// <summary>The embedded broker under floods, with subscribers quick and slow.</summary>
public sealed class FlowTests
{
    private const string Slow = "twin_slow_subscribers_total";

    [Fact]
    public async Task A_late_subscriber_gets_all_of_50000_retained_messages()
    {
        await using var twin = await TestService.StartAsync(null);
        await twin.Get<IMessageBus>()
            .PublishAsync([.. Enumerable.Range(0, 50_000).Select(n => Numbered(n, 700, $"test/{n}") with { Retain = true })]);

        var late = await twin.ProbeAsync("test/+");

        Assert.Equal(Enumerable.Range(0, 50_000), (await late.FirstAsync(50_000)).Select(Number).Order());
    }

    [Fact]
    public async Task A_subscriber_that_joins_while_states_change_ends_with_the_newest()
    {
        await using var twin = await TestService.StartAsync(null);
        var bus = twin.Get<IMessageBus>();
        await bus.PublishAsync([.. Enumerable.Range(0, 2000).Select(n => Numbered(-1, 8, $"test/{n}") with { Retain = true })]);
        using var joined = new CancellationTokenSource();
        var changing = Task.Run(async () =>
        {
            for (var n = 0; !joined.IsCancellationRequested && n < 100_000; n++)
            {
                await bus.PublishAsync(Numbered(n, 8, $"test/{n % 2000}") with { Retain = true });
            }

            await bus.PublishAsync(Numbered(0, 8, "test/end") with { Retain = true });
        });

        var probes = new[] { await twin.ProbeAsync("test/+"), await twin.ProbeAsync("test/+") };
        await joined.CancelAsync();
        await changing;

        foreach (var probe in probes)
        {
            await probe.UntilAsync(message => message.Topic == "test/end");
            await Eventually.HoldsAsync(() => probe.Messages.DistinctBy(message => message.Topic).Count() == 2001);
            foreach (var topic in probe.Messages.GroupBy(message => message.Topic, Number))
            {
                // Each change follows the one before it: none is skipped, and no older one comes after.
                Assert.All(topic.Zip(topic.Skip(1)), pair =>
                    Assert.True(pair.First == -1 ? pair.Second is >= 0 and < 2000 : pair.Second == pair.First + 2000));
            }
        }
    }

    [Fact]
    public async Task An_ordinary_subscriber_loses_nothing_in_a_burst_of_200000_beside_one_that_has_stopped_reading()
    {
        await using var twin = await TestService.StartAsync(null);
        using var stuck = new RawClient();
        await stuck.ConnectAsync(twin.MqttUrl);
        await stuck.SubscribeAsync("test/#");
        var ordinary = await twin.ProbeAsync("test/#");

        await twin.Get<IMessageBus>().PublishAsync([.. Enumerable.Range(0, 200_000).Select(n => Numbered(n, 200))]);

        Assert.Equal(Enumerable.Range(0, 200_000), (await ordinary.FirstAsync(200_000)).Select(Number));
    }

    [Theory]
    [InlineData(1, 3600, MqttQualityOfServiceLevel.AtLeastOnce)]
    [InlineData(1, 3600, MqttQualityOfServiceLevel.AtMostOnce)]
    [InlineData(256, 0.2, MqttQualityOfServiceLevel.AtLeastOnce)]
    public async Task A_subscriber_that_is_far_behind_or_stalled_is_disconnected_and_counted_and_was_never_skipped(
        int backlogMiB, double stallSeconds, MqttQualityOfServiceLevel quality)
    {
        var limits = new BrokerLimits { BacklogBytes = backlogMiB << 20, StallTimeout = TimeSpan.FromSeconds(stallSeconds) };
        await using var twin = await TestService.StartAsync(null, settings => settings.WithBrokerLimits(limits));
        using var slow = new RawClient();
        await slow.ConnectAsync(twin.MqttUrl, new MqttConnectPacket { ClientId = "slow", CleanSession = false });
        await slow.SubscribeAsync("test/#", quality);

        await twin.Get<IMessageBus>().PublishAsync([.. Enumerable.Range(0, 1000).Select(n => Numbered(n, 32_000))]);

        await Eventually.HoldsAsync(async () => await twin.MetricAsync(Slow) == 1);
        var got = 0;
        while (await slow.ReceiveAsync() is MqttPublishPacket message)
        {
            Assert.Equal(got++, int.Parse(Encoding.UTF8.GetString(message.Payload)));
        }

        Assert.InRange(got, 0, 999);
        Assert.False(await SessionIsPresentAsync(twin, "slow"));
    }

    [Fact]
    public async Task A_client_is_sent_no_more_unacknowledged_messages_than_it_asked_for()
    {
        await using var twin = await TestService.StartAsync(null);
        using var client = new RawClient(MqttProtocolVersion.V500);
        await client.ConnectAsync(twin.MqttUrl, new MqttConnectPacket { ClientId = "", CleanSession = true, ReceiveMaximum = 1 });
        await client.SubscribeAsync("test/#");
        await twin.Get<IMessageBus>().PublishAsync([Numbered(0, 8), Numbered(1, 8)]);
        var first = Assert.IsType<MqttPublishPacket>(await client.ReceiveAsync());
        await Eventually.HoldsAsync(async () => await twin.MetricAsync("twin_queue_depth", "subscribers") == 1);

        await client.SendAsync(MqttPingReqPacket.Instance);
        Assert.IsType<MqttPingRespPacket>(await client.ReceiveAsync());

        await client.SendAsync(new MqttPubAckPacket { PacketIdentifier = first.PacketIdentifier });
        Assert.IsType<MqttPublishPacket>(await client.ReceiveAsync());
    }

    [Fact]
    public async Task A_session_keeps_what_its_client_missed_up_to_a_limit_and_is_then_ended()
    {
        await using var twin = await TestService.StartAsync(
            null, settings => settings.WithBrokerLimits(new BrokerLimits { MaxOfflineMessages = 100 }));
        var (bus, options) = (twin.Get<IMessageBus>(), MqttProbe.Options(twin.Broker, MqttProtocolVersion.V311));
        (options.ClientId, options.CleanSession) = ("alarms", false);
        await (await MqttProbe.ConnectAsync(options, "test/#")).DisposeAsync();

        await bus.PublishAsync([.. Enumerable.Range(0, 50).Select(n => Numbered(n, 8))]);
        await using (var back = await MqttProbe.ConnectAsync(options))
        {
            Assert.Equal(Enumerable.Range(0, 50), (await back.FirstAsync(50)).Select(Number));
        }

        await Eventually.HoldsAsync(() => twin.Get<BrokerPorts>().Clients.Count == 0);
        await bus.PublishAsync([.. Enumerable.Range(0, 101).Select(n => Numbered(n, 8))]);
        await Eventually.HoldsAsync(async () => await twin.MetricAsync(Slow) == 1);
        Assert.False(await SessionIsPresentAsync(twin, "alarms"));
    }

    [Theory]
    [InlineData(0, 3600)]
    [InlineData(10, 0)]
    public async Task A_session_is_ended_when_too_many_are_away_or_it_is_away_too_long(int sessions, int seconds)
    {
        var limits = new BrokerLimits { MaxOfflineSessions = sessions, MaxSessionExpiry = TimeSpan.FromSeconds(seconds) };
        await using var twin = await TestService.StartAsync(null, settings => settings.WithBrokerLimits(limits));

        Assert.False(await SessionIsPresentAsync(twin, "alarms"));

        await Eventually.HoldsAsync(async () => await twin.Get<EmbeddedBus>().FindSessionAsync("alarms") is null);
    }

    private static BusMessage Numbered(int number, int bytes, string topic = "test/event") =>
        new(topic, Encoding.UTF8.GetBytes($"{number}".PadRight(bytes)));

    private static int Number(BusMessage message) => int.Parse(message.Payload.Span);

    private static async Task<bool> SessionIsPresentAsync(TestService twin, string id)
    {
        using var client = new RawClient();
        await client.OpenAsync(twin.MqttUrl);
        await client.SendAsync(new MqttConnectPacket { ClientId = id, CleanSession = false });
        return Assert.IsType<MqttConnAckPacket>(await client.ReceiveAsync()).IsSessionPresent;
    }
}
