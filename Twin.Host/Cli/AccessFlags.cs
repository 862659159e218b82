using System.CommandLine;
using Twin.Host.Access;

namespace Twin.Host.Cli;

/// <summary>The flags of <c>twin serve</c> that say whom it lets in.</summary>
internal sealed class AccessFlags
{
    private readonly Option<string> usersFlag = Flag.Text("--users", "FILE", "Let in only these users; see `twin user`");

    private readonly Option<bool> allowAnonymousFlag =
        Flag.Switch("--allow-anonymous", "Listen beyond loopback though there are no users");

    private readonly Option<string> tlsCertFlag =
        Flag.Text("--tls-cert", "FILE", "A PEM certificate and its chain; MQTT and HTTP then speak only TLS");

    private readonly Option<string> tlsKeyFlag = Flag.Text("--tls-key", "FILE", "The certificate's PEM key");

    private readonly Option<string> tlsClientCaFlag =
        Flag.Text("--tls-client-ca", "FILE", "Clients may show a certificate from these PEM roots; its common name is the user");

    private readonly Option<string[]> allowHostFlag =
        Flag.List("--allow-host", "NAME", "Another name by which HTTP clients reach the service");

    private readonly Option<string[]> allowOriginFlag =
        Flag.List("--allow-origin", "URL", "Another site whose pages may use the service");

    private readonly Option<int?> commandRateFlag = Flag.Integer(
        "--command-rate",
        "N",
        $"Commands a second for one client, after a burst of ten times as many [default: {AccessOptions.DefaultCommandRate}]");

    public IEnumerable<Option> Options =>
    [
        usersFlag, allowAnonymousFlag, tlsCertFlag, tlsKeyFlag, tlsClientCaFlag, allowHostFlag, allowOriginFlag, commandRateFlag,
    ];

    public bool AllowsAnonymous(ParseResult parsed) => parsed.GetValue(allowAnonymousFlag);

    public AccessOptions Read(ParseResult parsed)
    {
        var hosts = parsed.GetValue(allowHostFlag) ?? [];
        var origins = parsed.GetValue(allowOriginFlag) ?? [];
        var access = new AccessOptions
        {
            AllowedHosts = [.. hosts.Select(ParseHostName)],
            AllowedOrigins = [.. origins.Select(ParseOrigin)],
            CommandRate = parsed.GetPositive(commandRateFlag) ?? AccessOptions.DefaultCommandRate,
        };
        if (parsed.GetValue(usersFlag) is { } usersPath)
        {
            access = access.WithUsersFile(usersPath);
        }

        var keyPath = parsed.GetValue(tlsKeyFlag);
        if (parsed.GetValue(tlsCertFlag) is { } certificatePath)
        {
            access = access.WithCertificateFiles(certificatePath, keyPath);
        }
        else if (keyPath is not null)
        {
            throw new InputException("--tls-key goes with --tls-cert");
        }

        return parsed.GetValue(tlsClientCaFlag) is { } caPath ? access.WithClientCaFile(caPath) : access;
    }

    /// <summary>Gives the name as it appears in a request's Host header, without a port.</summary>
    private static string ParseHostName(string text)
    {
        if (!Uri.TryCreate($"http://{text}", UriKind.Absolute, out var url) || url.PathAndQuery != "/")
        {
            throw new InputException($"--allow-host takes a name like twin.example.com, not {Spelling.Quote(text)}");
        }

        return url.IdnHost;
    }

    /// <summary>Gives the site as it appears in a request's Origin header: scheme, host and port.</summary>
    private static string ParseOrigin(string text)
    {
        if (!Uri.TryCreate(text, UriKind.Absolute, out var url) || url.Scheme is not ("http" or "https"))
        {
            throw new InputException($"--allow-origin takes a URL like https://grafana.example.com, not {Spelling.Quote(text)}");
        }

        return url.GetLeftPart(UriPartial.Authority);
    }
}
