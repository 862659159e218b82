using System.Text.Encodings.Web;
using System.Text.Json;
using Twin.Host.Commands;

namespace Twin.Host.Mqtt;

/// <summary>An MQTT application message, with only the parts that the service uses.</summary>
/// <param name="Payload">An empty one with <see cref="Retain"/> clears the topic's retained message.</param>
internal sealed record BusMessage(string Topic, ReadOnlyMemory<byte> Payload)
{
    /// <summary>People read payloads raw, and none goes into HTML, so characters such as ' and µ are not escaped.</summary>
    private static readonly JsonSerializerOptions PayloadJson =
        new(TwinJson.Options) { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    /// <summary>Going out, the broker is to retain it. Coming in, it was published with the retain flag.</summary>
    public bool Retain { get; init; }

    /// <summary>It goes out at QoS 0, where all else has QoS 1.</summary>
    public bool IsAtMostOnce { get; init; }

    /// <summary>The W3C trace context, which travels as an MQTT 5 user property.</summary>
    public string? Traceparent { get; init; }

    /// <summary>Coming in, what was left of its MQTT 5 Message Expiry Interval when it arrived.</summary>
    public TimeSpan? ExpiresAfter { get; init; }

    /// <summary>Coming in, set if it is kept in the fleet's inbox until it has been handled.</summary>
    public Delivery? Delivery { get; init; }

    /// <summary>The message's command with its trace, and with the earlier of its own <c>expires</c> and the message's.</summary>
    public UnitCommand ApplyPropertiesTo(UnitCommand command, DateTime now)
    {
        DateTime?[] limits = [command.Expires, (Delivery?.ArrivedAt ?? now) + ExpiresAfter];
        return command with { Traceparent = Traceparent ?? command.Traceparent, Expires = limits.Min() };
    }

    /// <summary>A message whose payload is the value as JSON.</summary>
    public static BusMessage CreateJson<T>(string topic, T value) =>
        new(topic, JsonSerializer.SerializeToUtf8Bytes(value, PayloadJson));
}
