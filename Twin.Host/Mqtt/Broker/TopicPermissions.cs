using System.Buffers;
using Twin.Host.Access;

namespace Twin.Host.Mqtt.Broker;

/// <summary>
/// What each role may publish and subscribe to on the embedded broker. deploy/mosquitto/acl has the roles for Mosquitto.
/// </summary>
internal static class TopicPermissions
{
    private const string ServicePrefix = "backlight/";

    /// <summary>The wildcards, and the control characters, of which U+009F is the last.</summary>
    private static readonly SearchValues<char> ForbiddenInTopic =
        SearchValues.Create(['+', '#', .. Enumerable.Range(0, 0xA0).Select(code => (char)code).Where(char.IsControl)]);

    /// <summary>Whether the topic is one of the service's, in any version of its API.</summary>
    public static bool IsServiceTopic(string topic) => topic.StartsWith(ServicePrefix, StringComparison.Ordinal);

    /// <summary>Why the user may not publish on the topic; null when they may.</summary>
    public static string? WhyPublishIsDenied(User user, string topic)
    {
        if (!IsValidTopicName(topic))
        {
            return $"a topic is 1 to {BrokerLimits.MaxTopicLength} characters, with no wildcard";
        }

        var isOperator = user.Role == Role.Operator;
        if (UnitTopic.Parse(topic) is { Leaf: UnitTopic.Telemetry } telemetry)
        {
            var mayReport = isOperator || user.Owns(telemetry.Unit);
            return mayReport ? null : $"this {user.Role.Wire()} may not send that unit's telemetry";
        }

        var isCommand = UnitTopic.ReplyTopicFor(topic) is not null;
        if (isCommand)
        {
            return isOperator ? null : $"a {user.Role.Wire()} may not send commands";
        }

        // Topics that begin with $ are for the server's own use (MQTT 5, 4.7.2).
        if (IsServiceTopic(topic) || topic[0] == '$')
        {
            return "only the service publishes there";
        }

        return isOperator ? null : $"a {user.Role.Wire()} may not publish there";
    }

    /// <summary>A device may read only the replies of its own units, which say why a sample was refused.</summary>
    public static bool MaySubscribe(User user, string filter)
    {
        if (user.Role != Role.Device)
        {
            return true;
        }

        return UnitTopic.Parse(filter) is { Leaf: UnitTopic.Replies } replies && user.Owns(replies.Unit);
    }

    /// <summary>A topic name is not empty and has no wildcard (MQTT 5, 4.7).</summary>
    public static bool IsValidTopicName(string topic)
    {
        if (topic.Length is 0 or > BrokerLimits.MaxTopicLength)
        {
            return false;
        }

        return !topic.ContainsAny(ForbiddenInTopic);
    }
}
