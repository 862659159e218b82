using System.Diagnostics.CodeAnalysis;
using System.Net.Security;
using System.Security.Cryptography.X509Certificates;

namespace Twin.Host.Access;

/// <summary>
/// The TLS of the MQTT and HTTP ports: the service's certificate, and the CAs of its clients. Each can be replaced while the
/// service runs, which counts from the next handshake.
/// </summary>
internal sealed class ServerTls
{
    private volatile Settings current = new(Identity: null, ClientAuthorities: null, Context: null);

    public X509Certificate2 Certificate =>
        current.Identity?.Certificate ?? throw new InvalidOperationException("No certificate has been given yet.");

    /// <summary>Null when clients are not asked for a certificate.</summary>
    public CertificateAuthorities? ClientAuthorities => current.ClientAuthorities;

    public void Use(TlsIdentity identity)
    {
        if (!identity.Certificate.Allows(KeyUsages.Server))
        {
            throw new InputException(
                $"--tls-cert: the certificate of {identity.Certificate.Subject} needs the extended key usage serverAuth");
        }

        current = CreateSettings(identity, current.ClientAuthorities);
    }

    public void Use(CertificateAuthorities clientAuthorities) => current = CreateSettings(current.Identity, clientAuthorities);

    /// <summary>
    /// The options of one handshake. Any client certificate passes here, and <see cref="Authenticator"/> judges it afterwards:
    /// a failed handshake could not tell the client why.
    /// </summary>
    /// <param name="onCertificate">Called during the handshake, if the client shows a certificate.</param>
    [SuppressMessage("Security", "CA5359", Justification = "The certificate is a client's, and the Authenticator judges it.")]
    public SslServerAuthenticationOptions CreateHandshake(Action<ShownCertificate> onCertificate)
    {
        var settings = current;
        var options = new SslServerAuthenticationOptions { ServerCertificateContext = settings.Context };
        if (settings.ClientAuthorities is not { } authorities)
        {
            return options;
        }

        // "Required" only makes the server ask. The callback lets a client without one go on to its password.
        options.ClientCertificateRequired = true;
        options.CertificateChainPolicy = authorities.CreatePolicy();
        options.RemoteCertificateValidationCallback = (_, certificate, chain, _) =>
        {
            if (certificate is not null)
            {
                onCertificate(new ShownCertificate(certificate, chain));
            }

            return true;
        };

        // A client that resumes a session does not send its intermediate certificates again.
        options.AllowTlsResume = false;
        return options;
    }

    private static Settings CreateSettings(TlsIdentity? identity, CertificateAuthorities? authorities)
    {
        if (identity is null)
        {
            return new Settings(Identity: null, authorities, Context: null);
        }

        // Naming the CAs in the handshake keeps a browser from offering other certificates. Windows cannot name them.
        var trust = authorities is null || OperatingSystem.IsWindows()
            ? null
            : SslCertificateTrust.CreateForX509Collection(authorities.Members, sendTrustInHandshake: true);
        var context = SslStreamCertificateContext.Create(identity.Certificate, identity.Chain, offline: true, trust);
        return new Settings(identity, authorities, context);
    }

    private sealed record Settings(
        TlsIdentity? Identity, CertificateAuthorities? ClientAuthorities, SslStreamCertificateContext? Context);
}
