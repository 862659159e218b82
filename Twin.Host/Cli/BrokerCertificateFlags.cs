using System.CommandLine;
using Twin.Host.Mqtt;

namespace Twin.Host.Cli;

/// <summary>The flags of <c>twin serve</c> that give the certificate that it shows to an outside broker.</summary>
internal sealed class BrokerCertificateFlags
{
    private readonly Option<string> certFlag =
        Flag.Text("--broker-cert", "FILE", "A PEM certificate and its chain, to show to the broker");

    private readonly Option<string> keyFlag = Flag.Text("--broker-key", "FILE", "That certificate's PEM key");

    public IEnumerable<Option> Options => [certFlag, keyFlag];

    /// <returns>Null when no certificate is given.</returns>
    public ClientCertificateFiles? Read(ParseResult parsed, bool brokerUsesTls)
    {
        var keyPath = parsed.GetValue(keyFlag);
        if (parsed.GetValue(certFlag) is not { } path)
        {
            if (keyPath is not null)
            {
                throw new InputException("--broker-key goes with --broker-cert");
            }

            return null;
        }

        if (!brokerUsesTls)
        {
            throw new InputException("--broker-cert goes with --broker mqtts://... or wss://...");
        }

        // Read once now, so that a wrong file stops the start.
        var files = new ClientCertificateFiles(path, keyPath);
        files.Load();
        return files;
    }
}
