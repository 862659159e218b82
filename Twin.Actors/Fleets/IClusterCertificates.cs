using System.Net.Security;
using System.Security.Cryptography.X509Certificates;

namespace Twin.Actors.Fleets;

/// <summary>How the nodes of a cluster know each other. It is asked at each new connection, in either direction.</summary>
internal interface IClusterCertificates
{
    /// <summary>This node's certificate, with its chain and its private key.</summary>
    SslStreamCertificateContext Own { get; }

    /// <param name="intermediates">The other certificates that the peer sent.</param>
    /// <returns>What is wrong, in words that follow "the certificate"; null when the peer is a node of this cluster.</returns>
    string? FindProblem(X509Certificate2 peer, X509Certificate2Collection intermediates);
}
