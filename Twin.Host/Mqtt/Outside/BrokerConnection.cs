using System.Security.Authentication;
using MQTTnet;
using MQTTnet.Adapter;
using MQTTnet.Exceptions;
using MQTTnet.Formatter;
using MQTTnet.Protocol;
using Twin.Host.Access;

namespace Twin.Host.Mqtt.Outside;

/// <summary>
/// One connection to a broker, from its CONNECT until it is lost. It keeps to what the CONNACK allows, but for sizes and numbers
/// of messages, which are the caller's to keep. Every failure is a <see cref="BrokerException"/>.
/// </summary>
internal sealed class BrokerConnection : IAsyncDisposable
{
    /// <summary>The CONNACK return code by which an MQTT 3.1.1 broker refuses a protocol version (its 3.2.2.3).</summary>
    private const MqttClientConnectResultCode UnacceptableProtocolVersion = (MqttClientConnectResultCode)1;

    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan DisconnectTimeout = TimeSpan.FromSeconds(2);

    private readonly IMqttClient client = new MqttClientFactory().CreateMqttClient();
    private readonly TaskCompletionSource lost = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly MqttClientOptions options;

    private BrokerConnection(MqttClientOptions options)
    {
        this.options = options;
        client.DisconnectedAsync += OnDisconnectedAsync;
    }

    public Task WhenLost => lost.Task;

    /// <summary>Why the connection ended, with the broker's own reason if it gave one.</summary>
    public string LossReason { get; private set; } = "the connection was lost";

    public BrokerAllowances Allowances { get; private set; } = new();

    public MqttProtocolVersion Version => options.ProtocolVersion;

    public bool IsMqtt5 => Version == MqttProtocolVersion.V500;

    /// <summary>Whether the broker had kept a session for this client id.</summary>
    public bool IsResumed { get; private set; }

    /// <param name="onMessage">A resumed session's messages may reach it before this returns.</param>
    public static async Task<BrokerConnection> OpenAsync(
        MqttClientOptions options, Func<BrokerConnection, MqttApplicationMessageReceivedEventArgs, Task>? onMessage,
        CancellationToken cancellation)
    {
        var connection = new BrokerConnection(options);
        if (onMessage is not null)
        {
            connection.client.ApplicationMessageReceivedAsync += received => onMessage(connection, received);
        }

        try
        {
            connection.Accept(await connection.SendConnectAsync(cancellation));
            return connection;
        }
        catch
        {
            await connection.DisposeAsync();
            throw;
        }
    }

    /// <summary>Subscribes at QoS 1, and completes on the broker's SUBACK.</summary>
    /// <param name="identifier">The Subscription Identifier that comes back with each message, or 0 for none.</param>
    /// <param name="retained">Whether to ask for the messages that were retained earlier. MQTT 3.1.1 always sends them.</param>
    public Task SubscribeAsync(string filter, uint identifier, bool retained, CancellationToken cancellation) =>
        SubscribeAsync([filter], identifier, MqttQualityOfServiceLevel.AtLeastOnce, retained, cancellation);

    /// <summary>Subscribes to several filters in one packet.</summary>
    public Task SubscribeAsync(
        string[] filters, uint identifier, MqttQualityOfServiceLevel qos, bool retained, CancellationToken cancellation)
    {
        if (!Allowances.HasWildcards && Array.Find(filters, filter => filter.AsSpan().ContainsAny('+', '#')) is { } wildcard)
        {
            throw new BrokerException($"it has no wildcard subscriptions, and {wildcard} is needed", isPermanent: true);
        }

        // Both subscription options are MQTT 5's (3.8.3.1). Retain As Published shows which live commands have the retain flag.
        var skipRetained = IsMqtt5 && !retained;
        var topicFilters = filters.Select(filter => new MqttTopicFilterBuilder()
            .WithTopic(filter)
            .WithQualityOfServiceLevel(qos)
            .WithRetainAsPublished(IsMqtt5)
            .WithRetainHandling(skipRetained ? MqttRetainHandling.DoNotSendOnSubscribe : MqttRetainHandling.SendAtSubscribe)
            .Build());
        var subscribe = new MqttClientSubscribeOptions
        {
            TopicFilters = [.. topicFilters],
            SubscriptionIdentifier = Allowances.HasSubscriptionIds ? identifier : 0,
        };
        return RunRequestAsync(SendSubscribeAsync, cancellation);

        async Task SendSubscribeAsync()
        {
            var subAck = await client.SubscribeAsync(subscribe, cancellation);
            if (subAck.Items.FirstOrDefault(item => item.ResultCode > MqttClientSubscribeResultCode.GrantedQoS2) is { } refused)
            {
                throw new BrokerException($"it does not allow a subscription to {refused.TopicFilter.Topic}", isPermanent: true);
            }
        }
    }

    public Task UnsubscribeAsync(params string[] filters) => RunRequestAsync(
        () => client.UnsubscribeAsync(new MqttClientUnsubscribeOptions { TopicFilters = [.. filters] }), CancellationToken.None);

    /// <summary>Completes on the broker's PUBACK. Messages go out in the order of the calls.</summary>
    /// <exception cref="BrokerException">A permanent one is the broker's refusal of this message.</exception>
    public Task PublishAsync(BusMessage message, CancellationToken cancellation)
    {
        return RunRequestAsync(SendPublishAsync, cancellation);

        async Task SendPublishAsync()
        {
            var wireMessage = Allowances.Adapt(message).ToMqttMessage(withUserProperties: IsMqtt5);
            var pubAck = await client.PublishAsync(wireMessage, cancellation);
            if (pubAck is { IsSuccess: false })
            {
                var reason = pubAck.ReasonString ?? pubAck.ReasonCode.ToString();
                throw new BrokerException($"it refuses a message on {message.Topic}: {reason}", isPermanent: true);
            }
        }
    }

    /// <summary>Whether the broker answers a PINGREQ. If so, it has also read all that was sent before.</summary>
    public Task<bool> TryPingAsync() => TryRequestAsync(() => client.PingAsync());

    /// <summary>Sends the PUBACK of a message that came over this connection. False if the connection is lost.</summary>
    public Task<bool> TryAcknowledgeAsync(MqttApplicationMessageReceivedEventArgs received) =>
        TryRequestAsync(() => received.AcknowledgeAsync(CancellationToken.None));

    public async ValueTask DisposeAsync()
    {
        // Whether the DISCONNECT arrives makes no difference to the caller: the broker sees the socket close.
        if (client.IsConnected)
        {
            await client.DisconnectAsync().WaitAsync(DisconnectTimeout).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        client.Dispose();
        lost.TrySetResult();
    }

    private static BrokerException DescribeFailedConnect(Exception problem)
    {
        // A TLS alert is the broker's word. Under TLS 1.3 it comes after the handshake, in place of the CONNACK.
        var rootCause = problem.GetBaseException();
        string[] certificateAlerts = ["certificate required", "bad certificate", "unknown ca", "certificate expired"];
        if (certificateAlerts.Any(alert => rootCause.Message.Contains($"alert {alert}", StringComparison.Ordinal)))
        {
            const string Refusal = "it wants a client certificate that it trusts (--broker-cert and --broker-key)";
            return new BrokerException(Refusal, isPermanent: true, problem);
        }

        if (rootCause is AuthenticationException)
        {
            return new BrokerException(Certificates.UntrustedMessage, isPermanent: true, problem);
        }

        if (problem is MqttConnectingFailedException)
        {
            return new BrokerException(
                "it does not answer as an MQTT broker (mqtts:// is for TLS, mqtt:// for none), or wants a client certificate",
                cause: problem);
        }

        return new BrokerException(rootCause.Message, cause: problem);
    }

    private async Task<MqttClientConnectResult> SendConnectAsync(CancellationToken cancellation)
    {
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        timeout.CancelAfter(ConnectTimeout);
        try
        {
            return await client.ConnectAsync(options, timeout.Token);
        }
        catch (Exception problem)
        {
            cancellation.ThrowIfCancellationRequested();
            if (timeout.IsCancellationRequested)
            {
                throw new BrokerException("it does not answer", cause: problem);
            }

            throw DescribeFailedConnect(problem);
        }
    }

    private void Accept(MqttClientConnectResult connAck)
    {
        switch (connAck.ResultCode)
        {
            case MqttClientConnectResultCode.Success:
                break;
            case MqttClientConnectResultCode.UnsupportedProtocolVersion or UnacceptableProtocolVersion:
                throw new BrokerException("it speaks neither MQTT 5 nor 3.1.1") { WantsOlderVersion = true };
            case MqttClientConnectResultCode.BadUserNameOrPassword or MqttClientConnectResultCode.NotAuthorized:
                throw new BrokerException("it wants another user name or password", isPermanent: true);
            default:
                throw new BrokerException($"it refuses the connection: {connAck.ResultCode}");
        }

        IsResumed = connAck.IsSessionPresent;
        if (IsMqtt5)
        {
            Allowances = BrokerAllowances.FromMqtt5(connAck);
        }

        if (Allowances.KeepAlive is { } keepAlive && keepAlive < options.KeepAlivePeriod)
        {
            _ = KeepAliveAsync(keepAlive / 2);
        }
    }

    /// <summary>MQTTnet reads the Server Keep Alive, but goes on pinging at its own period (against MQTT-3.2.2-21).</summary>
    private async Task KeepAliveAsync(TimeSpan interval)
    {
        do
        {
            await Task.Delay(interval);
        }
        while (await TryPingAsync());
    }

    /// <summary>A failure shows in <see cref="WhenLost"/> too, and whoever owns the connection reports that.</summary>
    private async Task<bool> TryRequestAsync(Func<Task> sendRequest)
    {
        if (WhenLost.IsCompleted)
        {
            return false;
        }

        var request = RunRequestAsync(sendRequest, CancellationToken.None);
        await request.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return request.IsCompletedSuccessfully;
    }

    /// <summary>Runs a request to its acknowledgement. Any failure but a refusal means that the connection is lost.</summary>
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
            throw new BrokerException(LossReason, cause: problem);
        }
    }

    private Task OnDisconnectedAsync(MqttClientDisconnectedEventArgs disconnected)
    {
        if (disconnected.Reason > MqttClientDisconnectReason.UnspecifiedError)
        {
            LossReason = $"it ended the connection: {disconnected.Reason}";
        }

        lost.TrySetResult();
        return Task.CompletedTask;
    }
}
