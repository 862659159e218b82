using System.Diagnostics.CodeAnalysis;
using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using Akka.Actor;
using Akka.Configuration;
using Akka.Remote.Transport;
using Microsoft.Extensions.Logging;

namespace Twin.Actors.Fleets.Clustering;

/// <summary>
/// Carries Akka.Remote's frames over mutual TLS: the node that calls and the node that answers each check the other's
/// certificate. Akka's own TLS will not do. It shuts a node down when any handshake that it began fails, even because the peer
/// died in the middle of it, so one bad node would stop all the sound ones.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "Akka disposes no transport, and a source with no timer holds nothing.")]
internal sealed partial class TlsTransport : Transport
{
    public const string Scheme = "ssl.tcp";

    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan AcceptRetryDelay = TimeSpan.FromMilliseconds(100);

    private readonly TlsTransportSetup setup;
    private readonly ILogger log;
    private readonly Address localAddress;
    private readonly TaskCompletionSource<IAssociationEventListener> acceptor = new();
    private readonly CancellationTokenSource stopping = new();

    public TlsTransport(ActorSystem system, Config config)
    {
        System = system;
        Config = config;
        SchemeIdentifier = Scheme;
        MaximumPayloadBytes = ClusterHosting.MaxFrameBytes;
        setup = system.Settings.Setup.Get<TlsTransportSetup>().Value;
        log = setup.Log;
        localAddress = new Address(Scheme, system.Name, setup.PublicAddress.Host, setup.PublicAddress.Port);
    }

    /// <summary>Makes this the only transport.</summary>
    public static string Hocon { get; } = $$"""
        akka.remote.enabled-transports = ["twin.tls"]
        twin.tls { transport-class = "{{typeof(TlsTransport).AssemblyQualifiedName}}", applied-adapters = [] }
        """;

    public override bool IsResponsibleFor(Address remote) => true;

    public override Task<(Address, TaskCompletionSource<IAssociationEventListener>)> Listen()
    {
        var listener = new TcpListener(setup.ListenOn, setup.PublicAddress.Port);
        listener.Start();
        _ = AcceptNodesAsync(listener);
        return Task.FromResult((localAddress, acceptor));
    }

    /// <exception cref="InvalidAssociationException">Akka then leaves that node alone for a moment, and tries again.</exception>
    public override async Task<AssociationHandle> Associate(Address remoteAddress)
    {
        var peer = $"{remoteAddress.Host}:{remoteAddress.Port}";
        var host = remoteAddress.Host?.Trim('[', ']') ?? "";
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
        try
        {
            using var timeout = StartTimeout();
            await socket.ConnectAsync(host, remoteAddress.Port ?? 0, timeout.Token);
            var stream = CreateStream(socket, peer);
            var options = new SslClientAuthenticationOptions
            {
                TargetHost = host,
                ClientCertificateContext = setup.Certificates.Own,
                CertificateChainPolicy = CreateOfflinePolicy(),
                AllowTlsResume = false,
            };
            await stream.AuthenticateAsClientAsync(options, timeout.Token);
            return new TlsAssociation(localAddress, remoteAddress, stream, stopping.Token);
        }
        catch (Exception problem)
        {
            socket.Dispose();
            ReportFailure(peer, problem);
            throw new InvalidAssociationException($"{peer} cannot be reached", problem);
        }
    }

    public override async Task<bool> Shutdown()
    {
        await stopping.CancelAsync();
        return true;
    }

    /// <summary>The handshake builds a chain of its own, which must fetch nothing from an address that a peer names.</summary>
    private static X509ChainPolicy CreateOfflinePolicy() =>
        new() { DisableCertificateDownloads = true, RevocationMode = X509RevocationMode.NoCheck };

    private async Task AcceptNodesAsync(TcpListener listener)
    {
        using (listener)
        {
            while (!stopping.IsCancellationRequested)
            {
                try
                {
                    var socket = await listener.AcceptSocketAsync(stopping.Token);
                    _ = Task.Run(() => AdmitAsync(socket));
                }
                catch (OperationCanceledException)
                {
                    return;
                }
                catch (SocketException problem)
                {
                    // Out of file descriptors, most likely.
                    LogCannotAccept(problem.Message);
                    await Task.Delay(AcceptRetryDelay);
                }
            }
        }
    }

    private async Task AdmitAsync(Socket socket)
    {
        var remote = socket.RemoteEndPoint as IPEndPoint ?? new IPEndPoint(IPAddress.None, 0);
        try
        {
            using var timeout = StartTimeout();
            var stream = CreateStream(socket, remote.ToString());
            var options = new SslServerAuthenticationOptions
            {
                ServerCertificateContext = setup.Certificates.Own,
                ClientCertificateRequired = true,
                CertificateChainPolicy = CreateOfflinePolicy(),
                AllowTlsResume = false,
            };
            await stream.AuthenticateAsServerAsync(options, timeout.Token);

            // The peer gives its real address in Akka's own handshake, which follows.
            var remoteAddress = new Address(Scheme, System.Name, remote.Address.ToString(), remote.Port);
            var listener = await acceptor.Task.WaitAsync(timeout.Token);
            listener.Notify(new InboundAssociation(new TlsAssociation(localAddress, remoteAddress, stream, stopping.Token)));
        }
        catch (Exception problem)
        {
            socket.Dispose();
            ReportFailure(remote.ToString(), problem);
        }
    }

    private CancellationTokenSource StartTimeout()
    {
        var timeout = CancellationTokenSource.CreateLinkedTokenSource(stopping.Token);
        timeout.CancelAfter(ConnectTimeout);
        return timeout;
    }

    /// <summary>Only the cluster's CAs decide. The system's roots, and the names in the certificate, count for nothing.</summary>
    private SslStream CreateStream(Socket socket, string peer)
    {
        socket.NoDelay = true;
        return new SslStream(
            new NetworkStream(socket, ownsSocket: true),
            leaveInnerStreamOpen: false,
            (_, certificate, chain, _) => IsNode(certificate as X509Certificate2, chain, peer));
    }

    private bool IsNode(X509Certificate2? certificate, X509Chain? chain, string peer)
    {
        var problem = certificate is null
            ? "is missing"
            : setup.Certificates.FindProblem(certificate, chain?.ChainPolicy.ExtraStore ?? []);
        if (problem is not null)
        {
            LogRefused(peer, problem);
        }

        return problem is null;
    }

    /// <summary>A node that is away is routine, and <see cref="MembershipLog"/> tells of it.</summary>
    private void ReportFailure(string peer, Exception problem)
    {
        var level = problem is AuthenticationException ? LogLevel.Warning : LogLevel.Debug;
        LogNoConnection(level, peer, problem.Message);
    }

    [LoggerMessage(LogLevel.Warning, "Refused the node at {Peer}: its certificate {Problem}")]
    private partial void LogRefused(string peer, string problem);

    [LoggerMessage("No TLS connection with the node at {Peer}: {Reason}")]
    private partial void LogNoConnection(LogLevel level, string peer, string reason);

    [LoggerMessage(LogLevel.Warning, "Cannot accept a node: {Reason}")]
    private partial void LogCannotAccept(string reason);
}
