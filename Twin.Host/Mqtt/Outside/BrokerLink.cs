using System.Security.Authentication;
using MQTTnet;
using MQTTnet.Adapter;
using MQTTnet.Exceptions;
using MQTTnet.Formatter;
using MQTTnet.Protocol;
using Twin.Host.Access;

namespace Twin.Host.Mqtt.Outside;

/// <summary>Takes a message from a broker.</summary>
/// <param name="subscriptionIds">The identifiers of the subscriptions that it matched; empty if the broker gives none.</param>
internal delegate ValueTask BrokerMessageHandler(BusMessage message, IReadOnlyList<uint> subscriptionIds);

/// <summary>
/// A link to a broker, from its CONNECT until it is lost; it does not reconnect. Every failure is a
/// <see cref="BrokerException"/>. It has two connections, one to publish and one to subscribe. On a single connection, the PUBACK
/// for each incoming command would wait behind the outgoing messages, and commands would fall ever further behind.
/// </summary>
internal sealed class BrokerLink : IAsyncDisposable
{
    /// <summary>The most messages in flight, even when the broker's Receive Maximum allows more.</summary>
    private const int MaxInFlight = 256;

    /// <summary>The CONNACK return code by which an MQTT 3.1.1 broker refuses a protocol version (its 3.2.2.3).</summary>
    private const MqttClientConnectResultCode UnacceptableProtocolVersion = (MqttClientConnectResultCode)1;

    private static readonly MqttProtocolVersion[] VersionsToTry = [MqttProtocolVersion.V500, MqttProtocolVersion.V311];
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan DisconnectTimeout = TimeSpan.FromSeconds(2);

    private readonly IMqttClient publisher = new MqttClientFactory().CreateMqttClient();
    private readonly IMqttClient subscriber = new MqttClientFactory().CreateMqttClient();
    private readonly TaskCompletionSource lost = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly MqttProtocolVersion version;
    private bool supportsSubscriptionIds;

    private BrokerLink(MqttProtocolVersion version, BrokerMessageHandler onMessage)
    {
        this.version = version;
        publisher.DisconnectedAsync += OnDisconnectedAsync;
        subscriber.DisconnectedAsync += OnDisconnectedAsync;
        subscriber.ApplicationMessageReceivedAsync += received =>
        {
            var message = received.ApplicationMessage;
            return onMessage(message.ToBusMessage(), message.SubscriptionIdentifiers ?? []).AsTask();
        };
    }

    /// <summary>Completes when either connection has ended.</summary>
    public Task WhenLost => lost.Task;

    /// <summary>
    /// One slot for each message that may be in flight (MQTT 5, 4.9). A caller that publishes many takes a slot for each, and
    /// releases it when the publish has ended.
    /// </summary>
    public SemaphoreSlim SendQuota { get; } = new(0);

    public bool IsMqtt5 => version == MqttProtocolVersion.V500;

    /// <summary>Connects with MQTT 5, or with 3.1.1 to a broker that has nothing newer.</summary>
    /// <param name="will">What the broker is to publish if the link ends without a DISCONNECT.</param>
    public static async Task<BrokerLink> OpenAsync(
        BrokerAddress address, string clientId, BusMessage? will, BrokerMessageHandler onMessage, CancellationToken cancellation)
    {
        foreach (var version in VersionsToTry)
        {
            var link = new BrokerLink(version, onMessage);
            try
            {
                var isConnected = await link.TryConnectBothAsync(address, clientId, will, cancellation);
                if (isConnected)
                {
                    return link;
                }
            }
            catch
            {
                await link.DisposeAsync();
                throw;
            }

            await link.DisposeAsync();
        }

        throw new BrokerException("it does not answer as an MQTT broker (mqtts:// is for TLS, mqtt:// for none)");
    }

    /// <summary>Subscribes at QoS 1, and completes on the broker's SUBACK.</summary>
    /// <param name="identifier">The Subscription Identifier that comes back with each message, or 0 for none.</param>
    /// <param name="retained">Whether to ask for the messages that were retained earlier. MQTT 3.1.1 always sends them.</param>
    public Task SubscribeAsync(string filter, uint identifier, bool retained, CancellationToken cancellation)
    {
        // Both subscription options are MQTT 5's (3.8.3.1). Retain As Published shows which live commands have the retain flag.
        var skipRetained = IsMqtt5 && !retained;
        var topicFilter = new MqttTopicFilterBuilder()
            .WithTopic(filter)
            .WithAtLeastOnceQoS()
            .WithRetainAsPublished(IsMqtt5)
            .WithRetainHandling(skipRetained ? MqttRetainHandling.DoNotSendOnSubscribe : MqttRetainHandling.SendAtSubscribe)
            .Build();
        var options = new MqttClientSubscribeOptions
        {
            TopicFilters = [topicFilter],
            SubscriptionIdentifier = supportsSubscriptionIds ? identifier : 0,
        };
        return RunRequestAsync(SendSubscribeAsync, cancellation);

        async Task SendSubscribeAsync()
        {
            var subAck = await subscriber.SubscribeAsync(options, cancellation);
            var isRefused = subAck.Items.Any(item => item.ResultCode > MqttClientSubscribeResultCode.GrantedQoS2);
            if (isRefused)
            {
                throw new BrokerException($"it does not allow a subscription to {filter}", isPermanent: true);
            }
        }
    }

    public Task UnsubscribeAsync(string filter) =>
        RunRequestAsync(() => subscriber.UnsubscribeAsync(filter), CancellationToken.None);

    /// <summary>Publishes at QoS 1, and completes on the broker's PUBACK. Messages go out in the order of the calls.</summary>
    public Task PublishAsync(BusMessage message, CancellationToken cancellation)
    {
        return RunRequestAsync(SendPublishAsync, cancellation);

        async Task SendPublishAsync()
        {
            var pubAck = await publisher.PublishAsync(message.ToMqttMessage(withUserProperties: IsMqtt5), cancellation);
            if (pubAck is { IsSuccess: false })
            {
                var reason = pubAck.ReasonString ?? pubAck.ReasonCode.ToString();
                throw new BrokerException($"it refuses a message on {message.Topic}: {reason}", isPermanent: true);
            }
        }
    }

    public async ValueTask DisposeAsync()
    {
        await CloseAsync(publisher);
        await CloseAsync(subscriber);
        lost.TrySetResult();
    }

    private static async Task CloseAsync(IMqttClient client)
    {
        if (client.IsConnected)
        {
            await client.DisconnectAsync().WaitAsync(DisconnectTimeout).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        client.Dispose();
    }

    /// <returns>
    /// The broker's CONNACK; null when it sent none that could be read, which can happen with a broker of an older MQTT version.
    /// </returns>
    private static async Task<MqttClientConnectResult?> SendConnectAsync(
        IMqttClient client, MqttClientOptions options, CancellationToken cancellation)
    {
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        timeout.CancelAfter(ConnectTimeout);
        try
        {
            return await client.ConnectAsync(options, timeout.Token);
        }
        catch (MqttConnectingFailedException) when (!timeout.IsCancellationRequested)
        {
            return null;
        }
        catch (Exception problem)
        {
            cancellation.ThrowIfCancellationRequested();
            if (timeout.IsCancellationRequested)
            {
                throw new BrokerException("it does not answer", cause: problem);
            }

            var rootCause = problem.GetBaseException();
            if (rootCause is AuthenticationException)
            {
                throw new BrokerException(Certificates.UntrustedMessage, isPermanent: true, problem);
            }

            throw new BrokerException(rootCause.Message, cause: problem);
        }
    }

    /// <returns>False when the broker may want an older protocol version.</returns>
    private async Task<bool> TryConnectBothAsync(
        BrokerAddress address, string clientId, BusMessage? will, CancellationToken cancellation)
    {
        var publisherOptions = MqttClientOptionsFactory.Create(address, clientId, will, version);
        var isPublisherConnected = await TryConnectAsync(publisher, publisherOptions, cancellation);
        if (!isPublisherConnected)
        {
            return false;
        }

        var subscriberOptions = MqttClientOptionsFactory.Create(address, $"{clientId}-in", will: null, version);
        return await TryConnectAsync(subscriber, subscriberOptions, cancellation);
    }

    /// <returns>False when the broker may want an older protocol version.</returns>
    private async Task<bool> TryConnectAsync(IMqttClient client, MqttClientOptions options, CancellationToken cancellation)
    {
        var connAck = await SendConnectAsync(client, options, cancellation);
        if (connAck is null)
        {
            return false;
        }

        supportsSubscriptionIds = IsMqtt5 && connAck.SubscriptionIdentifiersAvailable;
        if (client == publisher)
        {
            var receiveMaximum = connAck.ReceiveMaximum ?? 0;
            SendQuota.Release(receiveMaximum is > 0 and < MaxInFlight ? receiveMaximum : MaxInFlight);
        }

        switch (connAck.ResultCode)
        {
            case MqttClientConnectResultCode.Success:
                return true;
            case MqttClientConnectResultCode.UnsupportedProtocolVersion or UnacceptableProtocolVersion:
                return false;
            case MqttClientConnectResultCode.BadUserNameOrPassword or MqttClientConnectResultCode.NotAuthorized:
                throw new BrokerException("it wants another user name or password", isPermanent: true);
            default:
                throw new BrokerException($"it refuses the connection: {connAck.ResultCode}");
        }
    }

    /// <summary>Runs a request to its acknowledgement. Any failure but a refusal means that the link is lost.</summary>
    private async Task RunRequestAsync(Func<Task> sendRequest, CancellationToken cancellation)
    {
        try
        {
            // MQTTnet never completes a request that is made just as the connection closes.
            var request = sendRequest();
            var firstToEnd = await Task.WhenAny(request, WhenLost);
            if (firstToEnd != request)
            {
                throw new MqttCommunicationException("Closed.");
            }

            await request;
        }
        catch (Exception problem) when (problem is not BrokerException)
        {
            cancellation.ThrowIfCancellationRequested();
            lost.TrySetResult();
            throw new BrokerException("the connection was lost", cause: problem);
        }
    }

    private Task OnDisconnectedAsync(MqttClientDisconnectedEventArgs disconnected)
    {
        lost.TrySetResult();
        return Task.CompletedTask;
    }
}
