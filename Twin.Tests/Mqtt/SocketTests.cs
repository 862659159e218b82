using System.Net.Sockets;
using MQTTnet;
using MQTTnet.Formatter;
using Twin.Host.Mqtt;
using Twin.Host.Mqtt.Outside;
using Twin.Tests.Support;

namespace Twin.Tests.Mqtt;

/// <summary>Checks socket settings directly. Without them a burst stalls only now and then, so a flood is no test.</summary>
public sealed class SocketTests
{
    private const int LinuxTcpMaxSeg = 2;
    private const int TcpDefaultSegmentBytes = 536;
    private const int EthernetSegmentBytes = 1460;

    [Theory]
    [InlineData("mqtt://127.0.0.1:1883")]
    [InlineData("mqtts://localhost:8883")]
    public void A_link_has_a_buffer_of_1_MiB_and_closes_without_a_reset(string url)
    {
        var options =
            MqttClientOptionsFactory.Create(new BrokerAddress(new Uri(url)), "link", will: null, MqttProtocolVersion.V500);

        var tcp = Assert.IsType<MqttClientTcpOptions>(options.ChannelOptions);
        Assert.Equal(1024 * 1024, tcp.BufferSize);
        Assert.False(tcp.LingerState.Enabled);
    }

    [SkippableFact]
    public async Task The_embedded_broker_uses_no_larger_segments_on_loopback_than_on_Ethernet()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "The segment size is set on Linux only.");
        await using var twin = await TestService.StartAsync(null);
        using var client = new Socket(SocketType.Stream, ProtocolType.Tcp);
        await client.ConnectAsync(twin.MqttUrl.Host, twin.MqttUrl.Port);

        var segmentBytes = new byte[sizeof(int)];
        client.GetRawSocketOption((int)SocketOptionLevel.Tcp, LinuxTcpMaxSeg, segmentBytes);

        Assert.InRange(BitConverter.ToInt32(segmentBytes), TcpDefaultSegmentBytes, EthernetSegmentBytes);
    }
}
