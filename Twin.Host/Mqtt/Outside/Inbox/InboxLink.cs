namespace Twin.Host.Mqtt.Outside.Inbox;

/// <summary>
/// What the <see cref="OutsideBus"/> and the <see cref="InboxService"/> know of each other. They cannot refer to each other,
/// because the inbox needs the fleet, which needs the bus.
/// </summary>
internal sealed class InboxLink
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(20);

    private volatile BrokerException? failure = new("the session for commands is not open yet");
    private int underWayCount;

    public RequestRoutes Requests { get; } = new();

    /// <summary>The bus's link, while it has one.</summary>
    public BrokerLink? Link { get; set; }

    public bool IsLinked => Link is { IsLost: false };

    /// <summary>Why requests would not be received; null while this node or another has the session.</summary>
    public string? Problem => failure?.Message ?? PartitionsProblem;

    /// <summary>Why requests would not be received in the partitions' sessions; null if they would.</summary>
    public string? PartitionsProblem { get; set; }

    /// <summary>The requests of all this node's sessions that have been dispatched and are not done.</summary>
    public int UnderWayCount => Volatile.Read(ref underWayCount);

    /// <summary>Whether this node has the session and acts on its requests.</summary>
    public bool IsReading { get; set; }

    /// <summary>How often this node has lost the session, or has given it up.</summary>
    public int InterruptionCount { get; set; }

    public void AddUnderWay(int change) => Interlocked.Add(ref underWayCount, change);

    public void RecordOpen() => failure = null;

    public void RecordFailure(BrokerException problem) => failure = problem;

    /// <param name="throwsRefusal">Whether to give up when the broker refuses the session or one of its subscriptions.</param>
    public async Task WaitUntilOpenAsync(bool throwsRefusal, CancellationToken cancellation)
    {
        while (Problem is not null)
        {
            if (throwsRefusal && failure is { IsPermanent: true } problem)
            {
                throw problem;
            }

            await Task.Delay(PollInterval, cancellation);
        }
    }
}
