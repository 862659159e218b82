namespace Twin.Host.Mqtt.Broker;

/// <summary>What the embedded broker allows its clients. docs/operations.md lists what happens past each limit.</summary>
internal sealed record BrokerLimits
{
    public const int MaxPacketBytes = 256 * 1024;
    public const int MaxTopicLength = 512;

    /// <summary>The most topic filters that one connection may subscribe to.</summary>
    public const int MaxSubscriptions = 20_000;

    public const int DefaultBacklogMiB = 256;

    /// <summary>The memory that a queued packet is taken to cost, besides its topic and payload.</summary>
    public const int PacketOverheadBytes = 256;

    /// <summary>The room in a backlog for one unit's retained state.</summary>
    private const int BacklogBytesPerUnit = 2048;

    private const long BytesPerMiB = 1024 * 1024;

    /// <summary>How much may be queued or in flight for one client before it is disconnected as too slow.</summary>
    public long BacklogBytes { get; init; } = DefaultBacklogMiB * BytesPerMiB;

    /// <summary>How long a subscriber may accept no message while messages wait for it.</summary>
    public TimeSpan StallTimeout { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>How long a new connection has for its TLS handshake, and again for its CONNECT.</summary>
    public TimeSpan ConnectTimeout { get; init; } = TimeSpan.FromSeconds(20);

    /// <summary>How long a stop waits for the subscribers to acknowledge what they were sent.</summary>
    public TimeSpan DrainTimeout { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>The most messages that are kept for all the sessions whose clients are disconnected, together.</summary>
    public int MaxOfflineMessages { get; init; } = 500_000;

    /// <summary>The most sessions that are kept for clients that are disconnected.</summary>
    public int MaxOfflineSessions { get; init; } = 10_000;

    /// <summary>The longest that a session outlives its connection, whatever its client asked for.</summary>
    public TimeSpan MaxSessionExpiry { get; init; } = TimeSpan.FromDays(1);

    /// <summary>These limits with a larger backlog, since a new subscriber is sent every unit's retained state at once.</summary>
    public BrokerLimits WithRoomForStates(int unitCount) =>
        this with { BacklogBytes = BacklogBytes + ((long)unitCount * BacklogBytesPerUnit) };
}
