namespace Twin.Host.Mqtt.Broker;

/// <summary>What the embedded broker allows one client.</summary>
internal sealed record BrokerLimits
{
    public const int MaxPacketBytes = 256 * 1024;
    public const int MaxTopicLength = 512;
    public const int MaxSubscriptions = 20_000;
    public const int DefaultBacklogMiB = 256;

    /// <summary>What a waiting message costs besides its topic and payload.</summary>
    public const int OverheadBytes = 256;

    /// <summary>Room in a backlog for one unit's retained state, on top of the setting.</summary>
    public const int BytesPerUnit = 2048;

    public long BacklogBytes { get; init; } = (long)DefaultBacklogMiB << 20;

    /// <summary>How long a subscriber may take nothing while messages wait for it.</summary>
    public TimeSpan Stall { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>How long a new connection may take over TLS and CONNECT.</summary>
    public TimeSpan Greeting { get; init; } = TimeSpan.FromSeconds(20);

    /// <summary>How long a stop waits for the subscribers to acknowledge what they were sent.</summary>
    public TimeSpan Parting { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>Messages kept for all the sessions whose clients are away, together.</summary>
    public int AwayMessages { get; init; } = 500_000;

    public int AwaySessions { get; init; } = 10_000;

    public TimeSpan Away { get; init; } = TimeSpan.FromDays(1);

    /// <summary>These limits with a backlog that also holds the retained state of each unit.</summary>
    public BrokerLimits WithRoomFor(int units) => this with { BacklogBytes = BacklogBytes + ((long)units * BytesPerUnit) };
}
