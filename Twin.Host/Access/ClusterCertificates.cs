using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using Twin.Actors.Fleets;

namespace Twin.Host.Access;

/// <summary>A node's certificate and its cluster's CAs, as their files last held them. They are replaced together.</summary>
internal sealed class ClusterCertificates : IClusterCertificates
{
    private volatile Contents? current;

    /// <param name="keyPath">Null when the key is in the certificate's file.</param>
    public ClusterCertificates(string path, string? keyPath, string caPath)
    {
        Files = new WatchedFiles([path, keyPath, caPath], () => current = Load(path, keyPath, caPath));
    }

    public WatchedFiles Files { get; }

    public SslStreamCertificateContext Own => Current.Own;

    public CertificateAuthorities Authorities => Current.Authorities;

    private Contents Current => current ?? throw new InvalidOperationException("The files have not been read.");

    public string? FindProblem(X509Certificate2 peer, X509Certificate2Collection intermediates) =>
        Current.FindProblem(peer, intermediates);

    private static Contents Load(string path, string? keyPath, string caPath)
    {
        var identity = Certificates.LoadIdentity(path, keyPath, "--cluster-key");
        var own = SslStreamCertificateContext.Create(identity.Certificate, identity.Chain, offline: true);
        var contents = new Contents(own, CertificateAuthorities.Load(caPath));
        if (contents.FindProblem(identity.Certificate, identity.Chain) is { } problem)
        {
            throw new InputException($"{path}: the other nodes would refuse this certificate, which {problem}");
        }

        return contents;
    }

    private sealed record Contents(SslStreamCertificateContext Own, CertificateAuthorities Authorities)
    {
        /// <summary>A node both calls and answers, so it needs both usages.</summary>
        public string? FindProblem(X509Certificate2 node, X509Certificate2Collection intermediates) =>
            Authorities.FindProblem(node, intermediates, KeyUsages.Server, KeyUsages.Client);
    }
}
