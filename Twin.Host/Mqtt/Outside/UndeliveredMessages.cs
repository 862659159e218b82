using System.Collections.Concurrent;
using Twin.Host.Observability;

namespace Twin.Host.Mqtt.Outside;

/// <summary>Keeps back the messages that the broker cannot take, and logs and counts each that it does not get.</summary>
internal sealed partial class UndeliveredMessages(Instruments instruments, TimeProvider clock, ILogger<UndeliveredMessages> log)
{
    /// <summary>Each topic is logged once a minute, and no more than this many topics are.</summary>
    private const int MaxLoggedTopics = 20;

    private const int MaxTopicLength = 200;

    private static readonly TimeSpan LogPeriod = TimeSpan.FromMinutes(1);

    /// <summary>After this long a fatal message is tried again, since the broker's rules may have been mended.</summary>
    private static readonly TimeSpan FatalMemory = TimeSpan.FromMinutes(10);

    private readonly ConcurrentDictionary<string, FatalMessage> fatalByTopic = new();
    private readonly HashSet<string> loggedTopics = [];
    private long logPeriodBegan;

    /// <returns>The message, or a shorter reply in its place; null if nothing is to be sent.</returns>
    public BusMessage? Fit(BusMessage message, BrokerAllowances allowed)
    {
        var bytes = BrokerAllowances.MeasurePacket(message);
        if (bytes > allowed.MaxPacketBytes)
        {
            var why = $"it has {bytes} bytes, and the broker's maximum packet size is {allowed.MaxPacketBytes}";
            Record(message, UndeliveredReason.TooLarge, why);
            return ShortReply.Create(message, allowed.MaxPacketBytes);
        }

        var fatal = fatalByTopic.GetValueOrDefault(message.Topic);
        if (fatal is not null && bytes >= fatal.Bytes && clock.GetElapsedTime(fatal.Timestamp) < FatalMemory)
        {
            var why = $"the broker ends the connection at it ({bytes} bytes); check its ACL and limits";
            Record(message, UndeliveredReason.Refused, why);
            return ShortReply.Create(message, fatal.Bytes - 1);
        }

        return message;
    }

    /// <summary>The broker ends the connection at this message. Any as large on its topic is kept back for a while.</summary>
    public void RememberFatal(BusMessage message) =>
        fatalByTopic[message.Topic] = new FatalMessage(BrokerAllowances.MeasurePacket(message), clock.GetTimestamp());

    public void Record(BusMessage message, UndeliveredReason reason, string why)
    {
        instruments.RecordUndelivered(reason);
        bool isNews;
        lock (loggedTopics)
        {
            if (clock.GetElapsedTime(logPeriodBegan) >= LogPeriod)
            {
                loggedTopics.Clear();
                logPeriodBegan = clock.GetTimestamp();
            }

            isNews = loggedTopics.Count < MaxLoggedTopics && loggedTopics.Add(message.Topic);
        }

        if (isNews)
        {
            LogUndelivered(Spelling.Printable(message.Topic, MaxTopicLength), why);
        }
    }

    [LoggerMessage(LogLevel.Warning, "The broker did not take a message on {Topic}, which is not sent again: {Reason}")]
    private partial void LogUndelivered(string topic, string reason);

    private sealed record FatalMessage(int Bytes, long Timestamp);
}
