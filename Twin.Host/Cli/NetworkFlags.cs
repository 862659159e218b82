using System.CommandLine;
using System.Net;
using Twin.Host.Access;
using Twin.Host.Http;
using Twin.Host.Mqtt;
using Twin.Host.Mqtt.Broker;
using Twin.Host.Serving;

namespace Twin.Host.Cli;

/// <summary>The flags of <c>twin serve</c> that say where it listens and which broker it uses.</summary>
internal sealed class NetworkFlags
{
    private const string BrokerPasswordVariable = "TWIN_BROKER_PASSWORD";
    private const long BytesPerMiB = 1024 * 1024;

    private readonly Option<string> mqttFlag =
        Flag.Text("--mqtt", "HOST:PORT", "Where the embedded broker listens [default: 127.0.0.1:1883]");

    private readonly Option<string> httpFlag =
        Flag.Text("--http", "HOST:PORT", "Where the dashboard and the API listen [default: 127.0.0.1:8080]");

    private readonly Option<string> brokerFlag = Flag.Text(
        "--broker",
        "URL",
        $"An outside broker: mqtt[s]://user@host:port or ws[s]://...; the password may be in {BrokerPasswordVariable}");

    private readonly Option<string> brokerCaFlag =
        Flag.Text("--broker-ca", "FILE", "The PEM roots that vouch for the broker [default: the system's]");

    private readonly BrokerCertificateFlags brokerCertificateFlags = new();
    private readonly AccessFlags accessFlags = new();

    private readonly Option<int?> backlogFlag = Flag.Integer(
        "--subscriber-backlog",
        "MIB",
        $"How far a subscriber may fall behind before it is disconnected [default: {BrokerLimits.DefaultBacklogMiB}]");

    public IEnumerable<Option> Options =>
    [
        mqttFlag, httpFlag, brokerFlag, brokerCaFlag, .. brokerCertificateFlags.Options,
        .. accessFlags.Options, backlogFlag,
    ];

    /// <summary>The settings of MQTT, HTTP and access. The others keep their defaults.</summary>
    public ServeSettings Read(ParseResult parsed)
    {
        var mqttAddress = ReadListenAddress(parsed, mqttFlag, MqttOptions.DefaultPort);
        var httpAddress = ReadListenAddress(parsed, httpFlag, HttpOptions.DefaultPort);
        var outsideBroker = ReadOutsideBroker(parsed);
        var access = accessFlags.Read(parsed);
        var backlogMiB = parsed.GetPositive(backlogFlag) ?? BrokerLimits.DefaultBacklogMiB;
        var settings = new ServeSettings
        {
            Mqtt = new MqttOptions
            {
                Address = mqttAddress,
                OutsideBroker = outsideBroker,
                Limits = new BrokerLimits { BacklogBytes = backlogMiB * BytesPerMiB },
            },
            Http = new HttpOptions { Address = httpAddress },
            Access = access,
        };

        var isOpenByAccident = access.Users.AllowsAnonymous && !accessFlags.AllowsAnonymous(parsed);
        if (isOpenByAccident && settings.ExposedAddress is { } exposed)
        {
            throw new InputException(
                $"anyone who reaches {exposed} could operate the fleet; give --users (see `twin user`) or --allow-anonymous");
        }

        return settings;
    }

    /// <returns>Null when the service embeds its own broker.</returns>
    private BrokerAddress? ReadOutsideBroker(ParseResult parsed)
    {
        var address = parsed.GetValue(brokerFlag) is { } url ? BrokerAddress.Parse(url, brokerFlag.Name) : null;
        var usesTls = address is { UsesTls: true };
        var caPath = parsed.GetValue(brokerCaFlag);
        if (caPath is not null && !usesTls)
        {
            throw new InputException("--broker-ca goes with --broker mqtts://... or wss://...");
        }

        var clientCertificate = brokerCertificateFlags.Read(parsed, usesTls);
        if (address is null)
        {
            return null;
        }

        return address with
        {
            Password = address.Password ?? Environment.GetEnvironmentVariable(BrokerPasswordVariable),
            TrustedRoots = caPath is null ? null : Certificates.Load(caPath),
            ClientCertificate = clientCertificate,
        };
    }

    /// <summary>Reads <c>HOST:PORT</c>, or either alone. The host is loopback by default.</summary>
    private static IPEndPoint ReadListenAddress(ParseResult parsed, Option<string> flag, int defaultPort)
    {
        if (parsed.GetValue(flag) is not { } text)
        {
            return new IPEndPoint(IPAddress.Loopback, defaultPort);
        }

        var (hostText, portText) = SplitHostAndPort(text, defaultPort);
        if (ParseListenHost(hostText) is not { } host || !ushort.TryParse(portText, out var port))
        {
            throw new InputException(
                $"{flag.Name} takes an IP address and a port, like 127.0.0.1:{defaultPort}, not {Spelling.Quote(text)}");
        }

        return new IPEndPoint(host, port);
    }

    private static (string Host, string Port) SplitHostAndPort(string text, int defaultPort)
    {
        var isPortAlone = text.All(char.IsAsciiDigit);
        if (isPortAlone)
        {
            return ("", text);
        }

        // An IPv6 address has colons of its own, inside its brackets.
        var colon = text.LastIndexOf(':');
        var isHostAlone = colon < 0 || text.EndsWith(']');
        if (isHostAlone)
        {
            return (text, $"{defaultPort}");
        }

        return (text[..colon], text[(colon + 1)..]);
    }

    /// <returns>Null when the text is not an IP address.</returns>
    private static IPAddress? ParseListenHost(string host)
    {
        if (host is "" or "localhost")
        {
            return IPAddress.Loopback;
        }

        return IPAddress.TryParse(host, out var address) ? address : null;
    }
}
