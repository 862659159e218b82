using System.Security.Cryptography.X509Certificates;

namespace Twin.Host.Access;

/// <summary>What the service shows in a TLS handshake.</summary>
/// <param name="Certificate">Its own certificate, with the private key.</param>
/// <param name="Chain">The intermediate certificates between that and a root.</param>
internal sealed record TlsIdentity(X509Certificate2 Certificate, X509Certificate2Collection Chain);
