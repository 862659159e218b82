using System.Text.Encodings.Web;
using System.Text.Json;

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

    /// <summary>A message whose payload is the value as JSON.</summary>
    public static BusMessage CreateJson<T>(string topic, T value) =>
        new(topic, JsonSerializer.SerializeToUtf8Bytes(value, PayloadJson));
}
