using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using MQTTnet.Channel;
using Twin.Host.Access;

namespace Twin.Host.Mqtt.Outside;

/// <summary>
/// Opens TLS connections on which the service shows its certificate. MQTTnet's own would leave out the intermediate
/// certificates, without which a broker that knows only the root refuses it.
/// </summary>
internal sealed class MutualTlsStreams(BrokerAddress address, ClientCertificateFiles files, int bufferBytes)
    : IMqttClientStreamProvider
{
    public async Task<Stream> ConnectAsync(EndPoint brokerEndPoint, CancellationToken cancellationToken)
    {
        var identity = files.Load();
        var options = new SslClientAuthenticationOptions
        {
            TargetHost = address.Url.DnsSafeHost,
            ClientCertificateContext = SslStreamCertificateContext.Create(identity.Certificate, identity.Chain, offline: true),
            RemoteCertificateValidationCallback =
                (_, broker, chain, errors) => Certificates.IsTrusted(address.TrustedRoots, broker, chain, errors),
        };
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp)
        {
            NoDelay = true,
            ReceiveBufferSize = bufferBytes,
            SendBufferSize = bufferBytes,
        };
        try
        {
            await socket.ConnectAsync(brokerEndPoint, cancellationToken);
            var stream = new SslStream(new NetworkStream(socket, ownsSocket: true));
            await stream.AuthenticateAsClientAsync(options, cancellationToken);
            return stream;
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }
}
