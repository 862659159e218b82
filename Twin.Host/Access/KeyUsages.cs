using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Twin.Host.Access;

/// <summary>The extended key usages of TLS (RFC 5280, 4.2.1.12), under OpenSSL's names.</summary>
internal static class KeyUsages
{
    public static Oid Server { get; } = new("1.3.6.1.5.5.7.3.1", "serverAuth");

    public static Oid Client { get; } = new("1.3.6.1.5.5.7.3.2", "clientAuth");

    /// <summary>A certificate that names no usage allows all.</summary>
    public static bool Allows(this X509Certificate2 certificate, Oid usage) =>
        certificate.Extensions.OfType<X509EnhancedKeyUsageExtension>()
            .All(extension => extension.EnhancedKeyUsages.Cast<Oid>().Any(named => named.Value == usage.Value));
}
