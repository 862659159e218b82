using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Twin.Host.Parsing;

namespace Twin.Host.Access;

/// <summary>The service's certificate, and those between it and a root.</summary>
internal sealed record TlsIdentity(X509Certificate2 Certificate, X509Certificate2Collection Chain);

/// <summary>Reads certificates from PEM files, and checks a server's against them.</summary>
internal static class Certificates
{
    public const string Untrusted = "it shows no certificate for this name from a trusted root";

    /// <param name="keyPath">Null when the key is in the certificate's file.</param>
    public static TlsIdentity Identity(string path, string? keyPath)
    {
        var all = Load(path);
        try
        {
            // Windows will not serve with a key that exists only in memory; PKCS #12 gives it one that it will.
            using var pair = X509Certificate2.CreateFromPemFile(path, keyPath);
            return new TlsIdentity(X509CertificateLoader.LoadPkcs12(pair.Export(X509ContentType.Pkcs12), null), [.. all.Skip(1)]);
        }
        catch (Exception problem) when (problem is CryptographicException or ArgumentException)
        {
            throw new InputException(
                $"{keyPath ?? path}: holds no unencrypted PEM key of the certificate; give its file with --tls-key", problem);
        }
    }

    public static X509Certificate2Collection Load(string path)
    {
        X509Certificate2Collection all = [];
        try
        {
            all.ImportFromPemFile(path);
        }
        catch (CryptographicException problem)
        {
            throw new InputException($"{path}: a certificate in it is damaged", problem);
        }

        return all.Count > 0 ? all : throw new InputException($"{path}: holds no PEM certificate (-----BEGIN CERTIFICATE-----)");
    }

    /// <param name="authorities">The only roots to trust; null is the system's.</param>
    public static bool Trusts(
        X509Certificate2Collection? authorities, X509Certificate? server, X509Chain? offered, SslPolicyErrors errors)
    {
        if (authorities is null || server is not X509Certificate2 leaf
            || (errors & ~SslPolicyErrors.RemoteCertificateChainErrors) != 0)
        {
            return errors == SslPolicyErrors.None;
        }

        using var chain = new X509Chain();
        (chain.ChainPolicy.TrustMode, chain.ChainPolicy.RevocationMode) =
            (X509ChainTrustMode.CustomRootTrust, X509RevocationMode.NoCheck);
        chain.ChainPolicy.CustomTrustStore.AddRange(authorities);
        chain.ChainPolicy.ExtraStore.AddRange(offered?.ChainPolicy.ExtraStore ?? []);
        chain.ChainPolicy.ApplicationPolicy.Add(new Oid("1.3.6.1.5.5.7.3.1", "Server Authentication"));
        return chain.Build(leaf);
    }
}
