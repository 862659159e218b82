using System.Net;
using Twin.Host.Mqtt.Broker;

namespace Twin.Host.Mqtt;

/// <summary>Which broker the service uses, and what it publishes there.</summary>
internal sealed record MqttOptions
{
    public const int DefaultPort = 1883;
    public const string DefaultNode = "twin";

    /// <summary>Where the embedded broker listens. Port 0 takes a free one.</summary>
    public IPEndPoint Address { get; init; } = new(IPAddress.Loopback, DefaultPort);

    /// <summary>What the embedded broker allows its clients.</summary>
    public BrokerLimits Limits { get; init; } = new();

    /// <summary>An outside broker, in place of the embedded one.</summary>
    public BrokerAddress? OutsideBroker { get; init; }

    /// <summary>This service's level in <c>nodes/{node}/status</c>.</summary>
    public string Node { get; init; } = DefaultNode;

    /// <summary>Whether each unit is announced by Home Assistant's device discovery.</summary>
    public bool HomeAssistant { get; init; }
}
