using System.Security.Cryptography.X509Certificates;

namespace Twin.Host.Access;

/// <summary>The certificate that a client showed in its TLS handshake, where it proved that it holds the key.</summary>
internal sealed class ShownCertificate
{
    private const string CommonNameOid = "2.5.4.3";

    private readonly X509Certificate2 certificate;
    private readonly X509Certificate2Collection intermediates;

    /// <summary>The CAs that last vouched for it. Every HTTP request asks, and building a chain is slow.</summary>
    private CertificateAuthorities? vouchedForBy;

    /// <summary>Copies the certificates, because the TLS stream disposes its own.</summary>
    public ShownCertificate(X509Certificate shown, X509Chain? offered)
    {
        certificate = Copy(shown);
        intermediates = [.. (offered?.ChainPolicy.ExtraStore ?? []).Select(Copy)];
        CommonName = FindCommonName(certificate.SubjectName);
    }

    /// <summary>Null unless the subject has exactly one. No other name in the certificate stands in for it.</summary>
    public string? CommonName { get; }

    public string Subject => certificate.Subject;

    /// <returns>What is wrong, in words that follow "the certificate"; null when the CAs vouch for it.</returns>
    public string? FindProblem(CertificateAuthorities authorities)
    {
        if (authorities == vouchedForBy)
        {
            return CertificateAuthorities.FindDateProblem(certificate);
        }

        var problem = authorities.FindProblem(certificate, intermediates, KeyUsages.Client);
        vouchedForBy = problem is null ? authorities : null;
        return problem;
    }

    private static X509Certificate2 Copy(X509Certificate original) =>
        X509CertificateLoader.LoadCertificate(original.GetRawCertData());

    private static string? FindCommonName(X500DistinguishedName subject)
    {
        var commonNames = subject.EnumerateRelativeDistinguishedNames()
            .Where(part => !part.HasMultipleElements && part.GetSingleElementType().Value == CommonNameOid)
            .ToList();
        return commonNames is [var only] ? only.GetSingleElementValue() : null;
    }
}
