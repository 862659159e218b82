using System.CommandLine;
using System.Net;
using Twin.Host.Access;
using Twin.Host.Serving;

namespace Twin.Host.Cli;

/// <summary>The flags of <c>twin serve</c> that say how the nodes of a cluster know each other.</summary>
internal sealed class ClusterTlsFlags
{
    private readonly Option<string> certFlag =
        Flag.Text("--cluster-cert", "FILE", "This node's PEM certificate; the nodes then speak only TLS to each other");

    private readonly Option<string> keyFlag = Flag.Text("--cluster-key", "FILE", "That certificate's PEM key");

    private readonly Option<string> caFlag =
        Flag.Text("--cluster-ca", "FILE", "The PEM roots that vouch for the nodes; no one else is admitted");

    private readonly Option<bool> allowPlainFlag =
        Flag.Switch("--allow-plain-cluster", "Have a cluster port beyond loopback though there are no certificates");

    public IEnumerable<Option> Options => [certFlag, keyFlag, caFlag, allowPlainFlag];

    /// <summary>Gives the cluster's node its certificates, or warns if it should have had some.</summary>
    public ServeSettings AddTo(ServeSettings settings, ParseResult parsed)
    {
        Option<string>[] fileFlags = [certFlag, keyFlag, caFlag];
        var givenFlag = fileFlags.FirstOrDefault(flag => parsed.GetValue(flag) is not null);
        if (givenFlag is null)
        {
            WarnIfOpen(settings.Fleet.Cluster?.Address, parsed);
            return settings;
        }

        if (settings.Fleet.Cluster is not { } cluster)
        {
            throw new InputException($"{givenFlag.Name} goes with --cluster");
        }

        if (parsed.GetValue(certFlag) is not { } path || parsed.GetValue(caFlag) is not { } caPath)
        {
            throw new InputException("--cluster-cert, --cluster-key and --cluster-ca go together");
        }

        var certificates = new ClusterCertificates(path, parsed.GetValue(keyFlag), caPath);
        if (settings.Access.Tls?.ClientAuthorities?.Members.Any(certificates.Authorities.Members.Contains) == true)
        {
            parsed.WriteWarning("--cluster-ca and --tls-client-ca share a CA, so a client's certificate may pass for a node's");
        }

        return settings with
        {
            Fleet = settings.Fleet with { Cluster = cluster with { Certificates = certificates } },
            Access = settings.Access.Watching(certificates.Files),
        };
    }

    private static bool IsLoopback(string host) =>
        host == "localhost" || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address));

    private void WarnIfOpen(DnsEndPoint? address, ParseResult parsed)
    {
        if (address is not null && !IsLoopback(address.Host) && !parsed.GetValue(allowPlainFlag))
        {
            parsed.WriteWarning(
                $"anyone who reaches the cluster port {address.Host}:{address.Port} can command every unit; "
                + "give --cluster-cert, --cluster-key and --cluster-ca, or --allow-plain-cluster");
        }
    }
}
