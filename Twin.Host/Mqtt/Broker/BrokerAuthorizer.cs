using MQTTnet.Protocol;
using MQTTnet.Server;
using Twin.Host.Access;
using Twin.Host.Formats.Mappings;
using Twin.Host.Formats.Payloads;
using Twin.Host.Observability;

namespace Twin.Host.Mqtt.Broker;

/// <summary>
/// Checks each SUBSCRIBE and PUBLISH that reaches the embedded broker against the <see cref="TopicPermissions"/> and the command
/// rate. A message that passes is also handed to the service's own subscribers.
/// </summary>
internal sealed partial class BrokerAuthorizer(
    EmbeddedBus bus,
    BrokerSignIn signIn,
    MappedTopicRights mappedTopics,
    CommandRateLimiter limiter,
    Instruments instruments,
    ILogger<BrokerAuthorizer> log)
{
    private readonly RetainedTopicQuota retainedQuota = new();

    /// <summary>Adds the checks to the broker. Call it before the broker starts.</summary>
    public void AttachToBroker()
    {
        bus.Server.InterceptingSubscriptionAsync += CheckSubscribeAsync;
        bus.Retained.MaySubscribeAsync = MaySessionSubscribeAsync;

        // MQTTnet sends a Will Message through this hook too, so a will has only the rights of the client that left it.
        bus.Server.InterceptingPublishAsync += InterceptPublishAsync;
    }

    /// <summary>The reply that tells why a command was refused; null when the message is not a command.</summary>
    private static BusMessage? CreateRefusalReply(BusMessage message, string reason)
    {
        if (UnitTopic.ReplyTopicFor(message.Topic) is not { } replyTopic)
        {
            return null;
        }

        var commandId = CommandReader.FindId(message.Payload.Span);
        if (replyTopic == Topics.FleetReplies)
        {
            return BusMessage.CreateJson(replyTopic, new FleetReply(commandId, Ok: false, Selected: 0, Applied: 0, reason));
        }

        return BusMessage.CreateJson(replyTopic, new CommandReply(commandId, Ok: false, reason));
    }

    /// <summary>Drops the message. Only an MQTT 5 client learns of it, because a PUBACK of 3.1.1 has no reason code.</summary>
    private static void Reject(InterceptingPublishEventArgs publish, MqttPubAckReasonCode code, string reason)
    {
        publish.ProcessPublish = false;
        publish.Response.ReasonCode = code;
        publish.Response.ReasonString = reason;
    }

    private Task CheckSubscribeAsync(InterceptingSubscriptionEventArgs subscription)
    {
        var user = signIn.FindUser(subscription.SessionItems);
        if (user is null || !MaySubscribe(user, subscription.TopicFilter.Topic))
        {
            subscription.ProcessSubscription = false;
            subscription.Response.ReasonCode = MqttSubscribeReasonCode.NotAuthorized;
            instruments.RecordRefusal(RequestChannel.Mqtt, RefusalReason.Denied);
        }

        return Task.CompletedTask;
    }

    private async Task<bool> MaySessionSubscribeAsync(string sessionKey, string filter)
    {
        var session = await bus.FindSessionAsync(sessionKey);
        return session is not null && signIn.FindUser(session.Items) is { } user && MaySubscribe(user, filter);
    }

    private bool MaySubscribe(User user, string filter) =>
        TopicPermissions.MaySubscribe(user, filter) || mappedTopics.MaySubscribe(filter, new DeviceRights(user.Name, user.Owns));

    /// <summary>A mapping opens its topics to the devices whose units they are, and to operators.</summary>
    private string? WhyPublishIsDenied(User user, BusMessage message)
    {
        var denial = TopicPermissions.WhyPublishIsDenied(user, message.Topic);
        var mayBeMapped = TopicPermissions.IsValidTopicName(message.Topic) && message.Topic[0] != '$';
        if (denial is null || user.Role == Role.Viewer || !mayBeMapped)
        {
            return denial;
        }

        var isAllowed = user.Role == Role.Operator
            ? mappedTopics.IsMapped(message.Topic)
            : mappedTopics.MayPublish(message.Topic, message.Payload, new DeviceRights(user.Name, user.Owns));
        return isAllowed ? null : denial;
    }

    private Task InterceptPublishAsync(InterceptingPublishEventArgs publish)
    {
        var isFromService = publish.ClientId == EmbeddedBus.ServiceClientId;
        return isFromService ? Task.CompletedTask : CheckPublishAsync(publish);
    }

    private async Task CheckPublishAsync(InterceptingPublishEventArgs publish)
    {
        var message = publish.ApplicationMessage.ToBusMessage();
        var user = signIn.FindUser(publish.SessionItems);
        var denial = user is null ? "its user has been removed or changed" : WhyPublishIsDenied(user, message);
        if (denial is not null)
        {
            await DenyAsync(publish, message, user, denial);
            return;
        }

        var isCommand = UnitTopic.ReplyTopicFor(message.Topic) is not null;
        if (isCommand && message.Retain)
        {
            Reject(publish, MqttPubAckReasonCode.ImplementationSpecificError, "a retained command is ignored");
            return;
        }

        if (isCommand)
        {
            var isWithinRate = limiter.TryAcquire($"mqtt {publish.ClientId}");
            if (!isWithinRate)
            {
                await RefuseForRateAsync(publish, message);
                return;
            }
        }

        if (message.Retain)
        {
            // Without the flag the message is still delivered.
            publish.ApplicationMessage.Retain = retainedQuota.TryAdmit(message);
        }

        await bus.DeliverToServiceAsync(message);
    }

    private async Task DenyAsync(InterceptingPublishEventArgs publish, BusMessage message, User? user, string reason)
    {
        Reject(publish, MqttPubAckReasonCode.NotAuthorized, reason);
        instruments.RecordRefusal(RequestChannel.Mqtt, RefusalReason.Denied);
        LogPublishDenied(publish.ClientId, message.Topic, reason);
        if (user?.Role == Role.Viewer && CreateRefusalReply(message, reason) is { } reply)
        {
            await SendToOneClientAsync(publish.ClientId, reply);
        }
    }

    private async Task RefuseForRateAsync(InterceptingPublishEventArgs publish, BusMessage command)
    {
        Reject(publish, MqttPubAckReasonCode.QuotaExceeded, limiter.RefusalMessage);
        instruments.RecordRefusal(RequestChannel.Mqtt, RefusalReason.TooFast);
        if (CreateRefusalReply(command, limiter.RefusalMessage) is { } reply)
        {
            await bus.PublishAsync(reply);
        }
    }

    /// <summary>
    /// Puts a reply straight into one client's session. If it were published, a viewer could forge a refusal of an operator's
    /// command by sending a command with the same id.
    /// </summary>
    private async Task SendToOneClientAsync(string clientId, BusMessage reply)
    {
        var message = reply.ToMqttMessage();
        message.QualityOfServiceLevel = MqttQualityOfServiceLevel.AtMostOnce;
        var session = await bus.FindSessionAsync(clientId);
        session?.TryEnqueueApplicationMessage(message, out _);
    }

    [LoggerMessage(LogLevel.Warning, "Refused a message from {Client} on {Topic}: {Reason}")]
    private partial void LogPublishDenied(string client, string topic, string reason);
}
