using System.Text.Json.Nodes;

namespace Twin.Host.Mqtt.Outside;

/// <summary>Stands in for a reply that is too large for the broker, so that the asker still learns how it went.</summary>
internal static class ShortReply
{
    private const int MaxErrorLength = 120;

    private static readonly string[] KeptKeys = ["id", "ok", "selected", "applied"];

    /// <returns>The longest that fits; null if none does, or the message is no reply.</returns>
    public static BusMessage? Create(BusMessage message, long maxPacketBytes)
    {
        var isReply = message.Topic == Topics.FleetReplies || UnitTopic.Parse(message.Topic) is { Leaf: UnitTopic.Replies };
        if (!isReply || JsonNode.Parse(message.Payload.Span) is not JsonObject whole)
        {
            return null;
        }

        var reply = new JsonObject();
        foreach (var key in KeptKeys.Where(whole.ContainsKey))
        {
            reply[key] = whole[key]?.DeepClone();
        }

        return ListErrors(whole["error"]?.GetValue<string>())
            .Select(WithError)
            .FirstOrDefault(candidate => BrokerAllowances.MeasurePacket(candidate) <= maxPacketBytes);

        BusMessage WithError(string error)
        {
            reply["error"] = error;
            return BusMessage.CreateJson(message.Topic, reply);
        }
    }

    /// <summary>Longest first.</summary>
    private static IEnumerable<string> ListErrors(string? error)
    {
        if (error is not null)
        {
            yield return $"{string.Concat(error.EnumerateRunes().Take(MaxErrorLength))}... (cut: too large for the broker)";
        }

        yield return "the whole reply is too large for the broker";
        yield return "too large";
    }
}
