using Twin.Host.Access;

namespace Twin.Host.Mqtt;

/// <summary>The certificate to show to a broker. It is read for each connection, so a renewed one needs no restart.</summary>
/// <param name="KeyPath">Null when the key is in the certificate's file.</param>
internal sealed record ClientCertificateFiles(string Path, string? KeyPath)
{
    public TlsIdentity Load() => Certificates.LoadIdentity(Path, KeyPath, keyFlag: "--broker-key");
}
