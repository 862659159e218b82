using MQTTnet;
using Twin.Host.Mqtt.Outside.Inbox.Split;

namespace Twin.Host.Mqtt.Outside.Inbox;

/// <summary>What a session does with a request.</summary>
internal enum Treatment
{
    /// <summary>It is nobody's, or another session has it too.</summary>
    PassOver,

    Handle,

    /// <summary>It is a shared subscription's copy, and is refused if no session has its unit.</summary>
    CheckForStranger,
}

/// <summary>All in which the fleet's session and a partition's differ.</summary>
internal interface ISessionRole
{
    string ClientId { get; }

    /// <summary>The most messages that are stored at once.</summary>
    int MaxBatchSize { get; }

    /// <summary>Past this many arrivals, a message at QoS 0 is dropped. The broker bounds those at QoS 1 itself.</summary>
    int MaxArrivals { get; }

    /// <summary>How often progress is stored.</summary>
    TimeSpan SaveInterval { get; }

    /// <param name="had">What the last call gave, in this run or an earlier one.</param>
    /// <param name="split">The split that is in force in this session.</param>
    /// <returns>What the session is now subscribed to.</returns>
    Task<ImmutableArray<string>> SubscribeAsync(
        BrokerConnection connection, ImmutableArray<string> had, SplitTopics split, CancellationToken stop);

    /// <summary>Sees each message as it arrives, ahead of any that still wait to be stored.</summary>
    void Notice(BrokerConnection connection, MqttApplicationMessage message);

    Treatment Sort(MqttApplicationMessage message, SplitTopics split);

    /// <summary>Whether a message that got <see cref="Treatment.CheckForStranger"/> is in no other session.</summary>
    Task<bool> IsForStrangerAsync(string topic);

    /// <summary>Called at a message that every session has, once all before it is done. Later commands wait for it.</summary>
    Task MeetOthersAsync(BusMessage message, long place, SessionProgress progress, CancellationToken abandoned);

    void RecordOpen();

    void RecordInterruption();

    void RecordFailure(BrokerException problem);
}
