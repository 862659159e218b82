using System.CommandLine;
using System.Net;
using Twin.Host.Access;
using Twin.Host.Http;
using Twin.Host.Mqtt;
using Twin.Host.Mqtt.Broker;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;
using Twin.Host.Serving;

namespace Twin.Host.Cli;

/// <summary>The flags of <c>twin serve</c> that say where it listens and whom it lets in.</summary>
internal sealed class NetworkFlags
{
    public const string BrokerPasswordVariable = "TWIN_BROKER_PASSWORD";

    private readonly Option<string> mqtt =
        Flag.Text("--mqtt", "HOST:PORT", "Where the embedded broker listens [default: 127.0.0.1:1883]");
    private readonly Option<string> http =
        Flag.Text("--http", "HOST:PORT", "Where the dashboard and the API listen [default: 127.0.0.1:8080]");
    private readonly Option<string> broker = Flag.Text(
        "--broker",
        "URL",
        $"An outside broker: mqtt[s]://user@host:port or ws[s]://...; the password may be in {BrokerPasswordVariable}");

    private readonly Option<string> brokerCa =
        Flag.Text("--broker-ca", "FILE", "The PEM roots that vouch for the broker [default: the system's]");
    private readonly Option<string> users = Flag.Text("--users", "FILE", "Let in only these users; see `twin user`");
    private readonly Option<bool> anonymous =
        Flag.Switch("--allow-anonymous", "Listen beyond loopback though there are no users");
    private readonly Option<string> certificate =
        Flag.Text("--tls-cert", "FILE", "A PEM certificate and its chain; MQTT and HTTP then speak only TLS");
    private readonly Option<string> key = Flag.Text("--tls-key", "FILE", "The certificate's PEM key");
    private readonly Option<string[]> hosts =
        Flag.List("--allow-host", "NAME", "Another name by which HTTP clients reach the service");
    private readonly Option<string[]> origins =
        Flag.List("--allow-origin", "URL", "Another site whose pages may use the service");
    private readonly Option<int?> rate = new("--command-rate")
    {
        HelpName = "N",
        Description =
            $"Commands a second for one client, after a burst of ten times as many [default: {AccessOptions.DefaultCommandRate}]",
    };

    private readonly Option<int?> backlog = new("--subscriber-backlog")
    {
        HelpName = "MIB",
        Description =
            $"How far a subscriber may fall behind before it is disconnected [default: {BrokerLimits.DefaultBacklogMiB}]",
    };

    public IEnumerable<Option> Options =>
        [mqtt, http, broker, brokerCa, users, anonymous, certificate, key, hosts, origins, rate, backlog];

    public ServeSettings Read(ParseResult parsed)
    {
        var mqttAddress = Address(parsed.GetValue(mqtt), mqtt, MqttOptions.DefaultPort);
        var httpAddress = Address(parsed.GetValue(http), http, HttpOptions.DefaultPort);
        var outsideBroker = ReadBroker(parsed);
        var access = new AccessOptions
        {
            Users = parsed.GetValue(users) is { } path ? ReadUsers(path) : Users.None,
            Tls = parsed.GetValue(certificate) is { } pem ? Certificates.Identity(pem, parsed.GetValue(key))
                : parsed.GetValue(key) is null ? null
                : throw new InputException("--tls-key goes with --tls-cert"),
            AllowedHosts = [.. (parsed.GetValue(hosts) ?? []).Select(Host)],
            AllowedOrigins = [.. (parsed.GetValue(origins) ?? []).Select(Origin)],
            CommandRate = Positive(parsed, rate) ?? AccessOptions.DefaultCommandRate,
        };
        var backlogMiB = Positive(parsed, backlog) ?? BrokerLimits.DefaultBacklogMiB;
        var settings = new ServeSettings
        {
            Mqtt = new MqttOptions
            {
                Address = mqttAddress,
                Broker = outsideBroker,
                Limits = new BrokerLimits { BacklogBytes = (long)backlogMiB << 20 },
            },
            Http = new HttpOptions { Address = httpAddress },
            Access = access,
        };
        return settings is { Access.Users.Open: true, ExposedAddress: { } address } && !parsed.GetValue(anonymous)
            ? throw new InputException(
                $"anyone who reaches {address} could operate the fleet; give --users (see `twin user`) or --allow-anonymous")
            : settings;
    }

    private static int? Positive(ParseResult parsed, Option<int?> flag) =>
        parsed.GetValue(flag) is <= 0 ? throw new InputException($"{flag.Name} takes a number above 0") : parsed.GetValue(flag);

    /// <summary>Reads <c>HOST:PORT</c>, or either alone.</summary>
    private static IPEndPoint Address(string? text, Option flag, int defaultPort)
    {
        var colon = text?.LastIndexOf(':') ?? -1;
        var (host, port) = text is null ? ("", $"{defaultPort}")
            : text.All(char.IsAsciiDigit) ? ("", text)
            : colon < 0 || text.EndsWith(']') ? (text, $"{defaultPort}")
            : (text[..colon], text[(colon + 1)..]);
        var address = host is "" or "localhost" ? IPAddress.Loopback : IPAddress.TryParse(host, out var parsed) ? parsed : null;
        return address is not null && ushort.TryParse(port, out var number)
            ? new IPEndPoint(address, number)
            : throw new InputException(
                $"{flag.Name} takes an IP address and a port, like 127.0.0.1:{defaultPort}, not {Spelling.Quote(text ?? "")}");
    }

    private static Users ReadUsers(string path) => UsersFile.Load(path) is { IsEmpty: false } accounts
        ? new Users(accounts)
        : throw new InputException($"{path}: holds no users; add one with `twin user add`");

    private static string Host(string text) =>
        Uri.TryCreate($"http://{text}", UriKind.Absolute, out var url) && url.PathAndQuery == "/"
        ? url.IdnHost
        : throw new InputException($"--allow-host takes a name like twin.example.com, not {Spelling.Quote(text)}");

    private static string Origin(string text) =>
        Uri.TryCreate(text, UriKind.Absolute, out var url) && url.Scheme is "http" or "https"
        ? url.GetLeftPart(UriPartial.Authority)
        : throw new InputException($"--allow-origin takes a URL like https://grafana.example.com, not {Spelling.Quote(text)}");

    private BrokerAddress? ReadBroker(ParseResult parsed)
    {
        var address = parsed.GetValue(broker) is { } url ? BrokerAddress.Parse(url, broker.Name) : null;
        var roots = parsed.GetValue(brokerCa);
        if (roots is not null && address is not { Tls: true })
        {
            throw new InputException("--broker-ca goes with --broker mqtts://... or wss://...");
        }

        return address is null ? null : address with
        {
            Password = address.Password ?? Environment.GetEnvironmentVariable(BrokerPasswordVariable),
            Authorities = roots is null ? null : Certificates.Load(roots),
        };
    }
}
