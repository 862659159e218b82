using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Twin.Host.Access;

/// <summary>Reads certificates from PEM files, and checks a server's certificate against chosen roots.</summary>
internal static class Certificates
{
    /// <summary>What to say of a server whose certificate is refused.</summary>
    public const string UntrustedMessage = "it shows no certificate for this name from a trusted root";

    /// <summary>Reads the service's certificate, which is the first in its file, with its chain and its key.</summary>
    /// <param name="keyPath">Null when the key is in the certificate's file.</param>
    /// <param name="keyFlag">The flag that gives the key, for the error message.</param>
    public static TlsIdentity LoadIdentity(string path, string? keyPath, string keyFlag = "--tls-key")
    {
        var certificates = Load(path);
        try
        {
            // Windows will not serve TLS with a key that exists only in memory. A round trip through PKCS #12 cures that.
            using var withKey = X509Certificate2.CreateFromPemFile(path, keyPath);
            var usable = X509CertificateLoader.LoadPkcs12(withKey.Export(X509ContentType.Pkcs12), password: null);
            return new TlsIdentity(usable, Chain: [.. certificates.Skip(1)]);
        }
        catch (Exception problem) when (problem is CryptographicException or ArgumentException)
        {
            throw new InputException(
                $"{keyPath ?? path}: holds no unencrypted PEM key of the certificate; give its file with {keyFlag}", problem);
        }
    }

    /// <summary>Reads every certificate of a PEM file, which must hold at least one.</summary>
    public static X509Certificate2Collection Load(string path)
    {
        var pem = File.ReadAllText(path);
        X509Certificate2Collection certificates = [];
        try
        {
            certificates.ImportFromPem(pem);
        }
        catch (CryptographicException problem)
        {
            throw new InputException($"{path}: a certificate in it is damaged", problem);
        }

        // The import passes over a block that has no end, which would quietly shorten a chain or a list of CAs.
        if (pem.AsSpan().Count("-----BEGIN CERTIFICATE-----") > certificates.Count)
        {
            throw new InputException($"{path}: a certificate in it is damaged or cut short");
        }

        if (certificates.Count == 0)
        {
            throw new InputException($"{path}: holds no PEM certificate (-----BEGIN CERTIFICATE-----)");
        }

        return certificates;
    }

    /// <summary>Decides on a server's certificate, as a TLS client's validation callback.</summary>
    /// <param name="authorities">The only roots to trust; null is the system's.</param>
    /// <param name="offered">The chain that the server sent.</param>
    /// <param name="errors">What the system found wrong, judging by its own roots.</param>
    public static bool IsTrusted(
        X509Certificate2Collection? authorities, X509Certificate? server, X509Chain? offered, SslPolicyErrors errors)
    {
        // Other roots can cure only a chain error. A certificate for another name stays wrong.
        var hasOtherErrors = (errors & ~SslPolicyErrors.RemoteCertificateChainErrors) != 0;
        if (authorities is null || hasOtherErrors || server is not X509Certificate2 serverCertificate)
        {
            return errors == SslPolicyErrors.None;
        }

        using var chain = new X509Chain();
        var policy = chain.ChainPolicy;
        policy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        policy.RevocationMode = X509RevocationMode.NoCheck;
        policy.CustomTrustStore.AddRange(authorities);
        policy.ExtraStore.AddRange(offered?.ChainPolicy.ExtraStore ?? []);
        policy.ApplicationPolicy.Add(KeyUsages.Server);
        return chain.Build(serverCertificate);
    }
}
