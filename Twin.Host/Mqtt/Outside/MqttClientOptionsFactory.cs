using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using MQTTnet;
using MQTTnet.Formatter;
using Twin.Host.Access;
using Twin.Host.Mqtt.Broker;

namespace Twin.Host.Mqtt.Outside;

/// <summary>Builds MQTTnet's options for a connection to a <see cref="BrokerAddress"/>.</summary>
internal static class MqttClientOptionsFactory
{
    /// <summary>With MQTTnet's default of 8 kB, a burst of messages stalls for many seconds.</summary>
    private const int SocketBufferBytes = 1024 * 1024;

    private static readonly TimeSpan KeepAlivePeriod = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan RequestTimeout = TimeSpan.FromSeconds(30);

    /// <summary>The options for a clean session.</summary>
    /// <param name="will">What the broker is to publish if the connection ends without a DISCONNECT.</param>
    public static MqttClientOptions Create(BrokerAddress address, string clientId, BusMessage? will, MqttProtocolVersion version)
    {
        var options = new MqttClientOptionsBuilder()
            .WithProtocolVersion(version)
            .WithClientId(clientId)
            .WithCleanSession()
            .WithKeepAlivePeriod(KeepAlivePeriod)
            .WithTimeout(RequestTimeout)
            .WithoutPacketFragmentation();
        if (address.UsesWebSocket)
        {
            options.WithWebSocketServer(socket => socket.WithUri(address.ToString()));
        }
        else
        {
            UseTcp(options, address);
        }

        if (address is { UsesWebSocket: false, ClientCertificate: { } files })
        {
            options.WithStreamProvider(new MutualTlsStreams(address, files, SocketBufferBytes));
        }
        else if (address.UsesTls)
        {
            UseTls(options, address);
        }

        if (address.User is not null)
        {
            options.WithCredentials(address.User, address.Password);
        }

        if (will is not null)
        {
            options.WithWillTopic(will.Topic)
                .WithWillPayload(will.Payload.ToArray())
                .WithWillRetain(will.Retain)
                .WithWillQualityOfServiceLevel(will.ToMqttMessage().QualityOfServiceLevel);
        }

        if (version == MqttProtocolVersion.V500)
        {
            // With no Receive Maximum, Mosquitto keeps 20 messages in flight and drops those past 1,000 that wait behind them.
            options.WithReceiveMaximum(ushort.MaxValue);
            options.WithMaximumPacketSize(BrokerLimits.MaxPacketBytes);
        }

        return options.Build();
    }

    private static void UseTcp(MqttClientOptionsBuilder options, BrokerAddress address)
    {
        // In this order: WithEndPoint forgets any TCP options given before it.
        options.WithEndPoint(new DnsEndPoint(address.Url.DnsSafeHost, address.Url.Port));
        options.WithTcpServer(tcp =>
        {
            tcp.BufferSize = SocketBufferBytes;

            // Close in the ordinary way. A TCP reset could cost the broker the last packets, such as the DISCONNECT.
            tcp.LingerState = new LingerOption(enable: false, seconds: 0);
        });
    }

    private static void UseTls(MqttClientOptionsBuilder options, BrokerAddress address)
    {
        X509Certificate2Collection ownCertificates = address.ClientCertificate is { } files ? [files.Load().Certificate] : [];
        options.WithTlsOptions(tls => tls
            .UseTls()
            .WithClientCertificates(ownCertificates)
            .WithTargetHost(address.Url.DnsSafeHost)
            .WithIgnoreCertificateRevocationErrors()
            .WithCertificateValidationHandler(IsTrusted));

        bool IsTrusted(MqttClientCertificateValidationEventArgs broker) =>
            Certificates.IsTrusted(address.TrustedRoots, broker.Certificate, broker.Chain, broker.SslPolicyErrors);
    }
}
