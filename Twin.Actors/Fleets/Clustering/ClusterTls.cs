using System.Security.Cryptography.X509Certificates;
using Akka.Actor.Setup;
using Akka.Hosting;
using Akka.IO;
using Akka.Remote.Transport.DotNetty;
using Microsoft.Extensions.Logging;

namespace Twin.Actors.Fleets.Clustering;

/// <summary>Mutual TLS between nodes: the one that calls and the one that answers each check the other's certificate.</summary>
internal sealed partial class ClusterTls(IClusterCertificates certificates, ILogger log)
{
    public void AddTo(AkkaConfigurationBuilder akka) =>
        akka.AddHocon("akka.remote.dot-netty.tcp.enable-ssl = on", HoconAddMode.Prepend).AddSetup(CreateSetup());

    /// <summary>Our validator takes the place of Akka's checks, which would trust the system's roots.</summary>
    private Setup CreateSetup() =>
        DotNettySslSetup.FromSource(
            TlsCertificateSource.FromCallback(() => certificates.Own),
            suppressValidation: false,
            requireMutualAuthentication: true,
            validateCertificateHostname: false,
            customValidator: (certificate, chain, peer, _, _) => IsNode(certificate, chain, peer));

    private bool IsNode(X509Certificate2? certificate, X509Chain? chain, string peer)
    {
        var problem = certificate is null
            ? "is missing"
            : certificates.FindProblem(certificate, chain?.ChainPolicy.ExtraStore ?? []);
        if (problem is not null)
        {
            LogRefused(peer, problem);
        }

        return problem is null;
    }

    [LoggerMessage(LogLevel.Warning, "Refused the node at {Peer}: its certificate {Problem}")]
    private partial void LogRefused(string peer, string problem);
}
