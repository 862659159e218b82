namespace Twin.Host.Storage;

/// <summary>A command or a device's message that an outside broker has handed over.</summary>
/// <param name="Position">Its number among all that its session has had, which no other session uses.</param>
/// <param name="PacketId">The MQTT Packet Identifier under which it came, and would come again.</param>
internal sealed record InboxRow(long Position, int PacketId, string Topic, byte[] Payload, DateTime ArrivedAt)
{
    /// <summary>What was left of its MQTT 5 Message Expiry Interval when it arrived.</summary>
    public long? ExpirySeconds { get; init; }

    public string? Traceparent { get; init; }

    public bool Retain { get; init; }

    /// <summary>Set on a message that every session gets, such as a fleet command. Each gives it the same number.</summary>
    public long? Place { get; init; }

    /// <summary>It has been acted on, and is kept only so that it is known if the broker sends it again.</summary>
    public bool IsDone { get; init; }
}
