using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Twin.Tests.Support;

/// <summary>A self-signed certificate and its key, as PEM files.</summary>
internal sealed record TestCertificate(string Path, string KeyPath)
{
    /// <param name="name">Its DNS name. The one for <c>localhost</c> is also for 127.0.0.1.</param>
    public static TestCertificate Write(TempFolder folder, string name = "localhost")
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddDnsName(name);
        if (name == "localhost")
        {
            names.AddIpAddress(IPAddress.Loopback);
        }

        request.CertificateExtensions.Add(names.Build());
        using var certificate = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        var stem = certificate.Thumbprint;
        return new TestCertificate(
            folder.Write($"{stem}.crt", certificate.ExportCertificatePem()),
            folder.Write($"{stem}.key", key.ExportPkcs8PrivateKeyPem()));
    }
}
