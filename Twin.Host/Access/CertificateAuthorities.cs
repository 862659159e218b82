using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Twin.Host.Access;

/// <summary>The CAs of one file, which vouch for clients or for nodes. The system's own roots count for nothing here.</summary>
internal sealed class CertificateAuthorities
{
    private readonly string path;

    private CertificateAuthorities(string path, X509Certificate2Collection members)
    {
        this.path = path;
        Members = members;
    }

    public X509Certificate2Collection Members { get; }

    public static CertificateAuthorities Load(string path)
    {
        var members = Certificates.Load(path);
        if (!members.Any(member => member.Subject == member.Issuer))
        {
            throw new InputException($"{path}: holds no root certificate; add that of {members[^1].Issuer}");
        }

        return new CertificateAuthorities(path, members);
    }

    /// <summary>A policy that trusts only these CAs, and fetches nothing from an address that a certificate names.</summary>
    public X509ChainPolicy CreatePolicy()
    {
        var policy = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
            DisableCertificateDownloads = true,
        };
        policy.CustomTrustStore.AddRange(Members);
        return policy;
    }

    /// <param name="intermediates">Certificates that may lie between it and one of these CAs.</param>
    /// <param name="usages">The extended key usages that it must allow, if it names any.</param>
    /// <returns>What is wrong, in words that follow "the certificate"; null when these CAs vouch for it.</returns>
    public string? FindProblem(X509Certificate2 certificate, X509Certificate2Collection intermediates, params Oid[] usages)
    {
        using var chain = new X509Chain { ChainPolicy = CreatePolicy() };
        chain.ChainPolicy.ExtraStore.AddRange(intermediates);
        foreach (var usage in usages)
        {
            chain.ChainPolicy.ApplicationPolicy.Add(usage);
        }

        var isTrusted = chain.Build(certificate);
        return isTrusted ? null : DescribeFailure(chain, certificate, usages);
    }

    /// <returns>Null while the certificate is within its dates.</returns>
    public static string? FindDateProblem(X509Certificate2 certificate)
    {
        var notBefore = certificate.NotBefore.ToUniversalTime();
        var notAfter = certificate.NotAfter.ToUniversalTime();
        if (DateTime.UtcNow > notAfter)
        {
            return $"expired at {notAfter:s}Z";
        }

        return DateTime.UtcNow < notBefore ? $"is not valid before {notBefore:s}Z" : null;
    }

    private string DescribeFailure(X509Chain chain, X509Certificate2 certificate, Oid[] usages)
    {
        const X509ChainStatusFlags Foreign =
            X509ChainStatusFlags.PartialChain | X509ChainStatusFlags.UntrustedRoot | X509ChainStatusFlags.NotSignatureValid;

        var failures = chain.ChainStatus.Aggregate(X509ChainStatusFlags.NoError, (all, one) => all | one.Status);
        if ((failures & Foreign) != 0)
        {
            return $"is from {certificate.Issuer}, which is no CA of {Path.GetFileName(path)}";
        }

        if (failures.HasFlag(X509ChainStatusFlags.NotTimeValid))
        {
            return FindDateProblem(certificate) ?? "is from a CA that has expired or is not valid yet";
        }

        if (failures.HasFlag(X509ChainStatusFlags.NotValidForUsage))
        {
            return $"needs the extended key usage {string.Join(" and ", usages.Select(usage => usage.FriendlyName))}";
        }

        return $"is not valid ({failures})";
    }
}
