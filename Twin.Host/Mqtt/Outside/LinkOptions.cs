using System.Net;
using System.Net.Sockets;
using MQTTnet;
using MQTTnet.Formatter;
using MQTTnet.Protocol;
using Twin.Host.Access;
using Twin.Host.Mqtt.Broker;

namespace Twin.Host.Mqtt.Outside;

/// <summary>MQTTnet's options for a connection to a <see cref="BrokerAddress"/>.</summary>
internal static class LinkOptions
{
    /// <summary>With MQTTnet's 8 kB, a burst stalls for many seconds.</summary>
    private const int SocketBufferBytes = 1024 * 1024;

    private static readonly TimeSpan KeepAlive = TimeSpan.FromSeconds(30);

    public static MqttClientOptions For(BrokerAddress address, string clientId, BusMessage? will, MqttProtocolVersion version)
    {
        var options = new MqttClientOptionsBuilder()
            .WithProtocolVersion(version).WithClientId(clientId).WithCleanSession()
            .WithKeepAlivePeriod(KeepAlive).WithTimeout(KeepAlive).WithoutPacketFragmentation();
        if (address.WebSocket)
        {
            options.WithWebSocketServer(socket => socket.WithUri(address.ToString()));
        }
        else
        {
            // In this order: WithEndPoint forgets any TCP options given before it.
            options.WithEndPoint(new DnsEndPoint(address.Url.DnsSafeHost, address.Url.Port))
                .WithTcpServer(tcp => (tcp.BufferSize, tcp.LingerState) = (SocketBufferBytes, new LingerOption(false, 0)));
        }

        if (address.Tls)
        {
            options.WithTlsOptions(tls => tls.UseTls()
                .WithTargetHost(address.Url.DnsSafeHost).WithIgnoreCertificateRevocationErrors()
                .WithCertificateValidationHandler(
                    peer => Certificates.Trusts(address.Authorities, peer.Certificate, peer.Chain, peer.SslPolicyErrors)));
        }

        if (address.User is not null)
        {
            options.WithCredentials(address.User, address.Password);
        }

        if (will is not null)
        {
            options.WithWillTopic(will.Topic).WithWillPayload(will.Payload.ToArray()).WithWillRetain(will.Retain)
                .WithWillQualityOfServiceLevel(MqttQualityOfServiceLevel.AtLeastOnce);
        }

        if (version == MqttProtocolVersion.V500)
        {
            // Left unsaid, Mosquitto keeps 20 in flight and drops what passes 1,000 behind them.
            options.WithReceiveMaximum(ushort.MaxValue).WithMaximumPacketSize(BrokerLimits.MaxPacketBytes);
        }

        return options.Build();
    }
}
