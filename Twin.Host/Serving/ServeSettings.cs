using System.Net;
using Twin.Host.Access;
using Twin.Host.Mqtt;
using Twin.Host.Mqtt.Broker;
using Twin.Host.Storage;

namespace Twin.Host.Serving;

/// <summary>All that <c>twin serve</c> was asked for, with its files already read.</summary>
internal sealed record ServeSettings
{
    public const int DefaultMqttPort = 1883;
    public const int DefaultHttpPort = 8080;
    public const int DefaultCommandRate = 1000;

    public FleetOptions Fleet { get; init; } = new();

    /// <summary>No fleet file was given, and <see cref="Fleet"/> is the demo fleet.</summary>
    public bool Demo { get; init; }

    /// <summary>Where the embedded broker listens. Port 0 takes a free one.</summary>
    public IPEndPoint Mqtt { get; init; } = new(IPAddress.Loopback, DefaultMqttPort);

    public IPEndPoint Http { get; init; } = new(IPAddress.Loopback, DefaultHttpPort);

    /// <summary>An outside broker, in place of the embedded one.</summary>
    public BrokerAddress? Broker { get; init; }

    public BrokerLimits BrokerLimits { get; init; } = new();

    /// <summary>This service's level in <c>nodes/{node}/status</c>.</summary>
    public string Node { get; init; } = "twin";

    public Users Users { get; init; } = Users.None;

    /// <summary>With one, MQTT and HTTP speak only TLS.</summary>
    public TlsIdentity? Tls { get; init; }

    /// <summary>Names, besides this machine's own, that a Host header may give.</summary>
    public ImmutableArray<string> AllowedHosts { get; init; } = [];

    /// <summary>Web origins, besides the service's own, whose pages may use it.</summary>
    public ImmutableArray<string> AllowedOrigins { get; init; } = [];

    /// <summary>Commands a second for one client.</summary>
    public int CommandRate { get; init; } = DefaultCommandRate;

    /// <summary>Announce each unit by Home Assistant's device discovery.</summary>
    public bool HomeAssistant { get; init; }

    /// <summary>An address on which it listens beyond loopback, if there is one.</summary>
    public IPEndPoint? Exposed =>
        !IPAddress.IsLoopback(Http.Address) ? Http : Broker is null && !IPAddress.IsLoopback(Mqtt.Address) ? Mqtt : null;
}
