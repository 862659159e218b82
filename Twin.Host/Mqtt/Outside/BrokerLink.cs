using System.Security.Authentication;
using MQTTnet;
using MQTTnet.Adapter;
using MQTTnet.Exceptions;
using MQTTnet.Formatter;
using MQTTnet.Protocol;
using Twin.Host.Access;

namespace Twin.Host.Mqtt.Outside;

/// <param name="lasting">Trying again will not help: the password or the certificate is wrong.</param>
internal sealed class BrokerException(string message, bool lasting = false, Exception? cause = null) : Exception(message, cause)
{
    public bool Lasting => lasting;
}

/// <summary>
/// A link to a broker, from its CONNECT until it is lost. Every failure is a <see cref="BrokerException"/>. It listens on a
/// connection of its own: on a shared one each acknowledgement waits behind the publishes, and commands fall ever further behind.
/// </summary>
internal sealed class BrokerLink : IAsyncDisposable
{
    private const int MaxWindow = 256;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan Parting = TimeSpan.FromSeconds(2);

    private readonly IMqttClient client = new MqttClientFactory().CreateMqttClient();
    private readonly IMqttClient listener = new MqttClientFactory().CreateMqttClient();
    private readonly TaskCompletionSource lost = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly bool version5;
    private bool identifiers;

    private BrokerLink(MqttProtocolVersion version, Func<BusMessage, IReadOnlyList<uint>, ValueTask> hear)
    {
        version5 = version == MqttProtocolVersion.V500;
        client.DisconnectedAsync += _ => Task.FromResult(lost.TrySetResult());
        listener.DisconnectedAsync += _ => Task.FromResult(lost.TrySetResult());
        listener.ApplicationMessageReceivedAsync += received =>
            hear(received.ApplicationMessage.ToBus(), received.ApplicationMessage.SubscriptionIdentifiers ?? []).AsTask();
    }

    public Task Lost => lost.Task;

    /// <summary>One place for each message that the broker lets be unacknowledged.</summary>
    public SemaphoreSlim Window { get; } = new(0);

    /// <summary>Connects with MQTT 5, or with 3.1.1 to a broker that has nothing newer.</summary>
    /// <param name="hear">
    /// Takes each message, with the identifiers of the subscriptions that it matched if the broker gives them.
    /// </param>
    public static async Task<BrokerLink> OpenAsync(
        BrokerAddress address, string clientId, BusMessage? will, Func<BusMessage, IReadOnlyList<uint>, ValueTask> hear,
        CancellationToken cancellation)
    {
        foreach (var version in new[] { MqttProtocolVersion.V500, MqttProtocolVersion.V311 })
        {
            var link = new BrokerLink(version, hear);
            try
            {
                if (await link.ConnectAsync(link.client, LinkOptions.For(address, clientId, will, version), cancellation)
                    && await link.ConnectAsync(
                        link.listener, LinkOptions.For(address, $"{clientId}-in", null, version), cancellation))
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

    /// <param name="retained">Whether to ask for the messages that were retained earlier.</param>
    public Task SubscribeAsync(string filter, uint identifier, bool retained, CancellationToken cancellation)
    {
        var handling = retained || !version5 ? MqttRetainHandling.SendAtSubscribe : MqttRetainHandling.DoNotSendOnSubscribe;
        var wish = new MqttTopicFilterBuilder().WithTopic(filter).WithAtLeastOnceQoS();
        var options = new MqttClientSubscribeOptions
        {
            TopicFilters = [wish.WithRetainAsPublished(version5).WithRetainHandling(handling).Build()],
            SubscriptionIdentifier = identifiers ? identifier : 0,
        };
        return GuardAsync(AskAsync, cancellation);

        async Task AskAsync()
        {
            var answer = await listener.SubscribeAsync(options, cancellation);
            if (answer.Items.Any(item => item.ResultCode > MqttClientSubscribeResultCode.GrantedQoS2))
            {
                throw new BrokerException($"it does not allow a subscription to {filter}", lasting: true);
            }
        }
    }

    public Task UnsubscribeAsync(string filter) => GuardAsync(() => listener.UnsubscribeAsync(filter), default);

    /// <summary>Completes on the broker's acknowledgement. Messages go out in the order of the calls.</summary>
    public Task PublishAsync(BusMessage message, CancellationToken cancellation) => GuardAsync(async () =>
    {
        if (await client.PublishAsync(message.ToWire(version5), cancellation) is { IsSuccess: false } result)
        {
            throw new BrokerException(
                $"it refuses a message on {message.Topic}: {result.ReasonString ?? result.ReasonCode.ToString()}", lasting: true);
        }
    }, cancellation);

    public async ValueTask DisposeAsync()
    {
        foreach (var connection in new[] { client, listener })
        {
            if (connection.IsConnected)
            {
                await connection.DisconnectAsync().WaitAsync(Parting).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }

            connection.Dispose();
        }

        lost.TrySetResult();
    }

    private async Task GuardAsync(Func<Task> request, CancellationToken cancellation)
    {
        try
        {
            // A request that is made just as the connection goes would otherwise never end.
            var answer = request();
            await (await Task.WhenAny(answer, Lost) == answer ? answer : throw new MqttCommunicationException("Closed."));
        }
        catch (Exception problem) when (problem is not BrokerException)
        {
            cancellation.ThrowIfCancellationRequested();
            lost.TrySetResult();
            throw new BrokerException("the connection was lost", cause: problem);
        }
    }

    /// <returns>False when the broker may want an older protocol.</returns>
    private async Task<bool> ConnectAsync(IMqttClient connection, MqttClientOptions options, CancellationToken cancellation)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        patience.CancelAfter(Patience);
        MqttClientConnectResult result;
        try
        {
            result = await connection.ConnectAsync(options, patience.Token);
        }
        catch (MqttConnectingFailedException) when (!patience.IsCancellationRequested)
        {
            return false;
        }
        catch (Exception problem)
        {
            cancellation.ThrowIfCancellationRequested();
            throw problem.GetBaseException() switch
            {
                _ when patience.IsCancellationRequested => new BrokerException("it does not answer", cause: problem),
                AuthenticationException => new BrokerException(Certificates.Untrusted, lasting: true, problem),
                var cause => new BrokerException(cause.Message, cause: problem),
            };
        }

        identifiers = version5 && result.SubscriptionIdentifiersAvailable;
        if (connection == client)
        {
            Window.Release(result.ReceiveMaximum is > 0 and < MaxWindow and { } most ? most : MaxWindow);
        }

        return result.ResultCode switch
        {
            MqttClientConnectResultCode.Success => true,
            MqttClientConnectResultCode.UnsupportedProtocolVersion or (MqttClientConnectResultCode)1 => false,
            MqttClientConnectResultCode.BadUserNameOrPassword or MqttClientConnectResultCode.NotAuthorized =>
                throw new BrokerException("it wants another user name or password", lasting: true),
            var code => throw new BrokerException($"it refuses the connection: {code}"),
        };
    }
}
