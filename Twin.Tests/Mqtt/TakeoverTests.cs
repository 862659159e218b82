using MQTTnet.Formatter;
using MQTTnet.Packets;
using MQTTnet.Protocol;
using Twin.Host.Mqtt;
using Twin.Host.Mqtt.Broker;
using Twin.Tests.Support;

namespace Twin.Tests.Mqtt;

/// <summary>A client that comes back before the embedded broker has noticed that its old connection is dead.</summary>
public sealed class TakeoverTests
{
    [Fact]
    public async Task It_gets_every_message_that_it_had_not_acknowledged_in_order()
    {
        const int Count = 250;
        await using var twin = await TestService.StartAsync(null);
        var old = await ResumeAsync(twin);
        await old.SubscribeAsync("test/#");
        await twin.Get<IMessageBus>()
            .PublishAsync([.. Enumerable.Range(0, Count).Select(n => new BusMessage($"test/{n}", "x"u8.ToArray()))]);

        for (var round = 0; round < 100; round++)
        {
            using var dead = old;
            old = await ResumeAsync(twin);
            for (var n = 0; n < Count; n++)
            {
                Assert.Equal($"test/{n}", Assert.IsType<MqttPublishPacket>(await old.ReceiveAsync()).Topic);
            }
        }

        old.Dispose();
    }

    [Fact]
    public async Task The_old_connection_is_told_why_it_is_closed_and_the_session_does_not_count_as_away()
    {
        await using var twin = await TestService.StartAsync(null);
        using var old = await ResumeAsync(twin);

        using var back = await ResumeAsync(twin);

        var farewell = Assert.IsType<MqttDisconnectPacket>(await old.ReceiveAsync());
        Assert.Equal(MqttDisconnectReasonCode.SessionTakenOver, farewell.ReasonCode);
        await Eventually.HoldsAsync(() => twin.Get<BrokerPorts>().Clients.Count == 1);
        Assert.True(await twin.Get<EmbeddedBus>().FindSessionAsync("alarms") is { DisconnectedTimestamp: null });
    }

    private static async Task<RawClient> ResumeAsync(TestService twin)
    {
        var client = new RawClient(MqttProtocolVersion.V500);
        await client.ConnectAsync(twin.MqttUrl, new MqttConnectPacket { ClientId = "alarms", SessionExpiryInterval = 3600 });
        return client;
    }
}
