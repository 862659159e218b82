using System.Text.Encodings.Web;
using System.Text.Json;

namespace Twin.Host.Mqtt;

/// <summary>The service's own view of MQTT, the same on the embedded broker and on an outside one.</summary>
internal interface IMessageBus
{
    /// <summary>Why nothing can be published now; null when all is well.</summary>
    string? Trouble { get; }

    /// <summary>Completes once the broker has them all, in order, at QoS 1. It waits out a broker that is away.</summary>
    Task PublishAsync(IReadOnlyList<BusMessage> messages, CancellationToken cancellation = default);

    /// <summary>
    /// Hears what matches <paramref name="filter"/>, retained messages first, until the result is disposed. A topic's messages
    /// come in order, but those of different topics may come at once. The handler holds up the sender, so it must be quick.
    /// </summary>
    IDisposable Subscribe(string filter, Func<BusMessage, ValueTask> handler);
}

/// <param name="Payload">Empty on a retained topic clears it.</param>
internal sealed record BusMessage(string Topic, ReadOnlyMemory<byte> Payload)
{
    /// <summary>A payload is no HTML, and people read it raw: a quote or a µ need not be a number.</summary>
    private static readonly JsonSerializerOptions Readable =
        new(TwinJson.Options) { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    /// <summary>Going out: the broker is to keep it. Coming in: its sender asked for that, now or earlier.</summary>
    public bool Retain { get; init; }

    /// <summary>The MQTT 5 user property.</summary>
    public string? Traceparent { get; init; }

    public static BusMessage Json<T>(string topic, T value) => new(topic, JsonSerializer.SerializeToUtf8Bytes(value, Readable));
}

internal static class MessageBus
{
    public static Task PublishAsync(this IMessageBus bus, BusMessage message, CancellationToken cancellation = default) =>
        bus.PublishAsync([message], cancellation);
}
