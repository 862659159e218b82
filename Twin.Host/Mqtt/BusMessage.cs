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

    /// <summary>Once <see cref="State"/> or <see cref="Event"/> has been written as JSON, if anyone has asked for that.</summary>
    private byte[]? json;

    public ReadOnlyMemory<byte> Payload
    {
        get
        {
            if (State is not null)
            {
                json ??= JsonSerializer.SerializeToUtf8Bytes(State, PayloadJson);
            }
            else if (Event is not null)
            {
                json ??= JsonSerializer.SerializeToUtf8Bytes(Event, PayloadJson);
            }

            return json ?? field;
        }

        init;
    } = Payload;

    /// <summary>
    /// The state that the payload holds, on a message that has not left this process. It saves reading the JSON.
    /// </summary>
    public UnitState? State { get; private init; }

    /// <summary>Likewise, the event that the payload holds.</summary>
    public UnitEvent? Event { get; private init; }

    /// <summary>It clears its topic's retained message.</summary>
    public bool IsEmpty => State is null && Event is null && Payload.IsEmpty;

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

    /// <summary>Coming in, its unit was found not to exist. If it does by now, its own session has the message too.</summary>
    public bool IsForStranger { get; init; }

    /// <summary>The message's command with its trace, and with the earlier of its own <c>expires</c> and the message's.</summary>
    public UnitCommand ApplyPropertiesTo(UnitCommand command, DateTime now)
    {
        DateTime?[] limits = [command.Expires, (Delivery?.ArrivedAt ?? now) + ExpiresAfter];
        return command with { Traceparent = Traceparent ?? command.Traceparent, Expires = limits.Min() };
    }

    public static BusMessage CreateState(UnitState state)
    {
        var unit = state.Unit ?? throw new ArgumentException("The state names no unit.", nameof(state));
        return new BusMessage(Topics.State(unit), Payload: default) { State = state, Retain = true };
    }

    public static BusMessage CreateEvent(UnitEvent unitEvent)
    {
        var unit = unitEvent.Unit ?? throw new ArgumentException("The event names no unit.", nameof(unitEvent));
        var topic = Topics.Events(unit, unitEvent.Kind);
        return new BusMessage(topic, Payload: default) { Event = unitEvent, Traceparent = unitEvent.Traceparent };
    }

    /// <summary>A message whose payload is the value as JSON.</summary>
    public static BusMessage CreateJson<T>(string topic, T value) =>
        new(topic, JsonSerializer.SerializeToUtf8Bytes(value, PayloadJson));
}
