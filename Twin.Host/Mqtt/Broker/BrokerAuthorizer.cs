using MQTTnet.Protocol;
using MQTTnet.Server;
using Twin.Host.Access;
using Twin.Host.Formats.Payloads;
using Twin.Host.Observability;

namespace Twin.Host.Mqtt.Broker;

/// <summary>Decides who connects to the embedded broker, and what each client may publish and subscribe to.</summary>
internal sealed partial class BrokerAuthorizer(
    EmbeddedBus bus, Users users, CommandLimiter limiter, Instruments instruments, ILogger<BrokerAuthorizer> log)
{
    /// <summary>Retained topics that are not the service's, such as Home Assistant's status.</summary>
    public const int MaxOtherRetained = 1000;

    private const string Reserved = "backlight/";

    private readonly HashSet<string> otherRetained = [];

    public void TakePost()
    {
        bus.Server.ValidatingConnectionAsync += AdmitAsync;
        bus.Server.InterceptingSubscriptionAsync += CheckSubscription;

        // A last will comes this way too, with the rights of the client that left it.
        bus.Server.InterceptingPublishAsync +=
            publish => publish.ClientId == EmbeddedBus.ServiceId ? Task.CompletedTask : CheckAsync(publish);
    }

    /// <returns>Why <paramref name="user"/> may not publish there, or null.</returns>
    private static string? Objection(User user, string topic)
    {
        var operates = user.Role == Role.Operator;
        return UnitTopic.Of(topic) switch
        {
            _ when topic.Length is 0 or > BrokerLimits.MaxTopicLength || topic.Any(c => c is '+' or '#' || char.IsControl(c)) =>
                $"a topic is 1 to {BrokerLimits.MaxTopicLength} characters, with no wildcard",
            { Leaf: UnitTopic.Telemetry, Unit: var unit } =>
                operates || user.Owns(unit) ? null : $"this {user.Role.Wire()} may not send that unit's telemetry",
            _ when UnitTopic.RepliesTo(topic) is not null => operates ? null : $"a {user.Role.Wire()} may not send commands",
            _ when topic.StartsWith(Reserved, StringComparison.Ordinal) || topic[0] == '$' => "only the service publishes there",
            _ => operates ? null : $"a {user.Role.Wire()} may not publish there",
        };
    }

    /// <summary>A device hears only why its own samples were refused.</summary>
    private static bool MaySubscribe(User user, string filter) =>
        user.Role != Role.Device || (UnitTopic.Of(filter) is { Leaf: UnitTopic.Replies, Unit: var unit } && user.Owns(unit));

    private static BusMessage? Refusal(BusMessage command, string why) => UnitTopic.RepliesTo(command.Topic) switch
    {
        null => null,
        Topics.FleetReplies =>
            BusMessage.Json(Topics.FleetReplies, new FleetReply(CommandReader.IdOf(command.Payload.Span), false, 0, 0, why)),
        var topic => BusMessage.Json(topic, new CommandReply(CommandReader.IdOf(command.Payload.Span), false, why)),
    };

    private static void Refuse(InterceptingPublishEventArgs publish, MqttPubAckReasonCode code, string why) =>
        (publish.ProcessPublish, publish.Response.ReasonCode, publish.Response.ReasonString) = (false, code, why);

    private async Task AdmitAsync(ValidatingConnectionEventArgs connection)
    {
        if (await users.SignInAsync(connection.UserName, connection.Password, connection.CancellationToken) is { } user)
        {
            connection.SessionItems[typeof(User)] = user;
            return;
        }

        connection.ReasonCode = connection.UserName is null
            ? MqttConnectReasonCode.NotAuthorized
            : MqttConnectReasonCode.BadUserNameOrPassword;
        instruments.Refused(RequestChannel.Mqtt, RefusalReason.Denied);
        LogStranger(connection.RemoteEndPoint);
    }

    private Task CheckSubscription(InterceptingSubscriptionEventArgs subscription)
    {
        if (subscription.SessionItems[typeof(User)] is not User user || !MaySubscribe(user, subscription.TopicFilter.Topic))
        {
            (subscription.ProcessSubscription, subscription.Response.ReasonCode) = (false, MqttSubscribeReasonCode.NotAuthorized);
            instruments.Refused(RequestChannel.Mqtt, RefusalReason.Denied);
        }

        return Task.CompletedTask;
    }

    private async Task CheckAsync(InterceptingPublishEventArgs publish)
    {
        var message = publish.ApplicationMessage.ToBus();
        var user = publish.SessionItems[typeof(User)] as User;
        var isCommand = UnitTopic.RepliesTo(message.Topic) is not null;
        if ((user is null ? "it has not signed in" : Objection(user, message.Topic)) is { } objection)
        {
            Refuse(publish, MqttPubAckReasonCode.NotAuthorized, objection);
            instruments.Refused(RequestChannel.Mqtt, RefusalReason.Denied);
            LogDenied(publish.ClientId, message.Topic, objection);
            if (user?.Role == Role.Viewer && Refusal(message, objection) is { } reply)
            {
                await TellAsync(publish.ClientId, reply);
            }
        }
        else if (isCommand && message.Retain)
        {
            Refuse(publish, MqttPubAckReasonCode.ImplementationSpecificError, "a retained command is ignored");
        }
        else if (isCommand && !limiter.Admits($"mqtt {publish.ClientId}") && Refusal(message, limiter.Refusal) is { } reply)
        {
            Refuse(publish, MqttPubAckReasonCode.QuotaExceeded, limiter.Refusal);
            instruments.Refused(RequestChannel.Mqtt, RefusalReason.TooFast);
            await bus.PublishAsync(reply);
        }
        else
        {
            publish.ApplicationMessage.Retain = message.Retain && MayRetain(message);
            await bus.HearAsync(message);
        }
    }

    /// <summary>Answers one client alone, so that someone who may not command cannot forge replies for those who may.</summary>
    private async Task TellAsync(string client, BusMessage reply)
    {
        var message = reply.ToWire();
        message.QualityOfServiceLevel = MqttQualityOfServiceLevel.AtMostOnce;
        (await bus.FindSessionAsync(client))?.TryEnqueueApplicationMessage(message, out _);
    }

    private bool MayRetain(BusMessage message)
    {
        lock (otherRetained)
        {
            if (message.Payload.IsEmpty)
            {
                return otherRetained.Remove(message.Topic);
            }

            return !message.Topic.StartsWith(Reserved, StringComparison.Ordinal)
                && (otherRetained.Contains(message.Topic)
                    || (otherRetained.Count < MaxOtherRetained && otherRetained.Add(message.Topic)));
        }
    }

    [LoggerMessage(LogLevel.Warning, "Refused an MQTT client at {Address}: wrong user name or password")]
    private partial void LogStranger(System.Net.EndPoint address);

    [LoggerMessage(LogLevel.Warning, "Refused a message from {Client} on {Topic}: {Reason}")]
    private partial void LogDenied(string client, string topic, string reason);
}
