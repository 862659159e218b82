using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Twin.Tests.Support;

namespace Twin.Tests.Access;

/// <summary>A CA that issues certificates as PEM files. Each is also for 127.0.0.1, so any can be a server's.</summary>
internal sealed class TestAuthority
{
    private readonly TempFolder folder;
    private readonly X509Certificate2 certificate;

    /// <summary>The certificates that follow an issued one in its file. A root has none.</summary>
    private readonly string chainPem;

    /// <param name="parent">Null for a root.</param>
    public TestAuthority(TempFolder folder, string name, TestAuthority? parent = null)
    {
        this.folder = folder;
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        var now = DateTimeOffset.UtcNow;
        certificate = parent is null
            ? request.CreateSelfSigned(now.AddDays(-30), now.AddDays(30))
            : parent.Sign(request, now.AddDays(-20), now.AddDays(20)).CopyWithPrivateKey(key);
        chainPem = parent is null ? "" : Pem;
        Path = folder.Write($"{name}.pem", Pem);
    }

    public string Path { get; }

    public string Pem => certificate.ExportCertificatePem() + "\n";

    /// <param name="daysLeft">Negative for one that has expired.</param>
    /// <param name="onlyUsage">Null for one that names no extended key usage.</param>
    public TestCertificate Issue(string subject, int daysLeft = 1, Oid? onlyUsage = null)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest(subject, key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        if (onlyUsage is not null)
        {
            request.CertificateExtensions.Add(new X509EnhancedKeyUsageExtension([onlyUsage], critical: false));
        }

        using var issued = Sign(request, DateTimeOffset.UtcNow.AddDays(-10), DateTimeOffset.UtcNow.AddDays(daysLeft));
        return new TestCertificate(
            folder.Write($"{issued.Thumbprint}.crt", $"{issued.ExportCertificatePem()}\n{chainPem}"),
            folder.Write($"{issued.Thumbprint}.key", key.ExportPkcs8PrivateKeyPem()));
    }

    private X509Certificate2 Sign(CertificateRequest request, DateTimeOffset from, DateTimeOffset until) =>
        request.Create(certificate, from, until, serialNumber: Guid.NewGuid().ToByteArray());
}
