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
        var client = await ResumeSessionAsync(twin);
        await client.SubscribeAsync("test/#");
        var messages = Enumerable.Range(0, Count).Select(n => new BusMessage($"test/{n}", "x"u8.ToArray()));
        await twin.GetService<IMessageBus>().PublishAsync([.. messages]);

        // No connection acknowledges anything, so each is sent them all again. A race needs many rounds to show.
        for (var round = 0; round < 100; round++)
        {
            using var previous = client;
            client = await ResumeSessionAsync(twin);
            for (var n = 0; n < Count; n++)
            {
                var message = Assert.IsType<MqttPublishPacket>(await client.ReceiveAsync());
                Assert.Equal($"test/{n}", message.Topic);
            }
        }

        client.Dispose();
    }

    [Fact]
    public async Task The_old_connection_is_told_why_it_is_closed_and_the_session_does_not_count_as_offline()
    {
        await using var twin = await TestService.StartAsync(null);
        using var old = await ResumeSessionAsync(twin);

        using var newer = await ResumeSessionAsync(twin);

        var disconnect = Assert.IsType<MqttDisconnectPacket>(await old.ReceiveAsync());
        Assert.Equal(MqttDisconnectReasonCode.SessionTakenOver, disconnect.ReasonCode);
        await Eventually.HoldsAsync(() => twin.GetService<BrokerListener>().Clients.Count == 1);
        var session = await twin.GetService<EmbeddedBus>().FindSessionAsync("alarms");
        Assert.NotNull(session);
        Assert.Null(session.DisconnectedTimestamp);
    }

    private static async Task<RawClient> ResumeSessionAsync(TestService twin)
    {
        var client = new RawClient(MqttProtocolVersion.V500);
        await client.ConnectAsync(twin.MqttUrl, new MqttConnectPacket { ClientId = "alarms", SessionExpiryInterval = 3600 });
        return client;
    }
}
