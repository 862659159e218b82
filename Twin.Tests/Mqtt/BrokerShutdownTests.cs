using System.Text;
using MQTTnet.Formatter;
using MQTTnet.Packets;
using MQTTnet.Protocol;
using Twin.Host.Mqtt;
using Twin.Host.Mqtt.Broker;
using Twin.Tests.Support;

namespace Twin.Tests.Mqtt;

/// <summary>How the embedded broker disconnects its subscribers when the service stops.</summary>
public sealed class BrokerShutdownTests
{
    [Fact]
    public async Task A_stop_keeps_a_subscriber_connected_until_it_has_acknowledged_the_last_message()
    {
        await using var twin = await StartAsync(drainTimeout: Eventually.Timeout);
        using var client = await SubscribeToStatusAsync(twin);

        var stopping = twin.StopAsync();
        var last = Assert.IsType<MqttPublishPacket>(await client.ReceiveAsync());
        Assert.Equal("offline", Encoding.UTF8.GetString(last.Payload));

        // The fleet's publisher is the last part to stop before the broker, which must then go on answering.
        await Eventually.HoldsAsync(() => twin.GetService<MqttFleetPublisher>().ExecuteTask is { IsCompleted: true });
        for (var pings = 0; pings < 100; pings++)
        {
            await client.SendAsync(MqttPingReqPacket.Instance);
            Assert.IsType<MqttPingRespPacket>(await client.ReceiveAsync());
        }

        await client.SendAsync(new MqttPubAckPacket { PacketIdentifier = last.PacketIdentifier });

        var disconnect = Assert.IsType<MqttDisconnectPacket>(await client.ReceiveAsync());
        Assert.Equal(MqttDisconnectReasonCode.ServerShuttingDown, disconnect.ReasonCode);
        await stopping;
    }

    [Fact]
    public async Task A_subscriber_that_never_acknowledges_does_not_hold_up_a_stop()
    {
        await using var twin = await StartAsync(drainTimeout: TimeSpan.FromMilliseconds(100));
        using var client = await SubscribeToStatusAsync(twin);

        await twin.StopAsync().WaitAsync(Eventually.Timeout);

        await Eventually.HoldsAsync(async () => await client.ReceiveAsync() is null);
        Assert.Equal("", twin.Log);
    }

    private static Task<TestService> StartAsync(TimeSpan drainTimeout) =>
        TestService.StartAsync(null, settings => settings.WithBrokerLimits(new BrokerLimits { DrainTimeout = drainTimeout }));

    private static async Task<RawClient> SubscribeToStatusAsync(TestService twin)
    {
        var client = new RawClient(MqttProtocolVersion.V500);
        await client.ConnectAsync(twin.MqttUrl);
        var filter = new MqttTopicFilter
        {
            Topic = Topics.NodeStatus(Topics.Any),
            QualityOfServiceLevel = MqttQualityOfServiceLevel.AtLeastOnce,
            RetainHandling = MqttRetainHandling.DoNotSendOnSubscribe,
        };
        await client.SendAsync(new MqttSubscribePacket { PacketIdentifier = 1, TopicFilters = [filter] });
        Assert.IsType<MqttSubAckPacket>(await client.ReceiveAsync());
        return client;
    }
}
