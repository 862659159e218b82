using System.Runtime.CompilerServices;
using System.Text;
using MQTTnet;
using MQTTnet.Formatter;
using MQTTnet.Protocol;
using Twin.Host.Formats.Payloads;
using Twin.Host.Mqtt;
using Twin.Host.Mqtt.Outside;

namespace Twin.Tests.Support;

/// <summary>An MQTT client that keeps every message that it receives, and waits for what a test expects.</summary>
internal sealed class MqttProbe : IAsyncDisposable
{
    private const int MessagesShownOnTimeout = 10;

    private static readonly TimeSpan DisconnectTimeout = TimeSpan.FromSeconds(5);

    private readonly List<BusMessage> received = [];
    private readonly TaskCompletionSource<MqttClientDisconnectReason> disconnected =
        new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Completed when a message arrives, and replaced by whoever waits next. The lock on the list guards it.</summary>
    private TaskCompletionSource nextArrival = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private int generatedIdCount;

    public MqttProbe()
    {
        Client.DisconnectedAsync += disconnection =>
        {
            disconnected.TrySetResult(disconnection.Reason);
            return Task.CompletedTask;
        };
        Client.ApplicationMessageReceivedAsync += delivery =>
        {
            lock (received)
            {
                received.Add(delivery.ApplicationMessage.ToBusMessage());
                nextArrival.TrySetResult();
            }

            return Task.CompletedTask;
        };
    }

    public IMqttClient Client { get; } = new MqttClientFactory().CreateMqttClient();

    public Task<MqttClientDisconnectReason> Disconnected => disconnected.Task.WaitAsync(Eventually.Timeout);

    public IReadOnlyList<BusMessage> Messages
    {
        get
        {
            lock (received)
            {
                return [.. received];
            }
        }
    }

    /// <summary>Every event so far, in the order of arrival. One that was delivered twice is here twice.</summary>
    public IReadOnlyList<UnitEvent> Events => [.. Messages.Where(IsEvent).Select(ReadPayload<UnitEvent>)];

    public static MqttClientOptions CreateOptions(BrokerAddress broker, MqttProtocolVersion version = MqttProtocolVersion.V500)
    {
        var options = MqttClientOptionsFactory.Create(broker, $"probe-{Guid.NewGuid():N}", null, version);
        options.KeepAlivePeriod = TimeSpan.FromMinutes(10);
        options.Timeout = Eventually.Timeout;
        return options;
    }

    public static Task<MqttProbe> ConnectAsync(Uri broker, params string[] filters) =>
        ConnectAsync(new BrokerAddress(broker), filters);

    public static Task<MqttProbe> ConnectAsync(BrokerAddress broker, params string[] filters) =>
        ConnectAsync(CreateOptions(broker), filters);

    public static async Task<MqttProbe> ConnectAsync(MqttClientOptions options, params string[] filters)
    {
        var probe = new MqttProbe();
        var connAck = await probe.Client.ConnectAsync(options);
        Assert.Equal(MqttClientConnectResultCode.Success, connAck.ResultCode);
        foreach (var filter in filters)
        {
            Assert.Equal(MqttClientSubscribeResultCode.GrantedQoS1, await probe.SubscribeAsync(filter));
        }

        return probe;
    }

    public static T ReadPayload<T>(BusMessage message) => TwinJson.Read<T>(message.Payload.Span);

    public static string ReadText(BusMessage message) => Encoding.UTF8.GetString(message.Payload.Span);

    public async Task<MqttClientSubscribeResultCode> SubscribeAsync(string filter)
    {
        var subAck = await Client.SubscribeAsync(filter, MqttQualityOfServiceLevel.AtLeastOnce);
        return subAck.Items.Single().ResultCode;
    }

    public Task<MqttClientPublishResult> PublishAsync(
        string topic, string payload, bool retain = false, string? traceparent = null)
    {
        var message = new BusMessage(topic, Encoding.UTF8.GetBytes(payload)) { Retain = retain, Traceparent = traceparent };
        return Client.PublishAsync(message.ToMqttMessage());
    }

    /// <summary>Sends a command and returns its reply, to which the probe must be subscribed.</summary>
    /// <param name="json">An object; it is given an id if it has none.</param>
    public async Task<CommandReply> SendCommandAsync(
        string unit, string json, string? traceparent = null, CancellationToken giveUp = default)
    {
        var id = CommandReader.FindId(Encoding.UTF8.GetBytes(json));
        if (id is null)
        {
            id = $"{Client.Options.ClientId}-{Interlocked.Increment(ref generatedIdCount)}";
            var afterOpeningBrace = json.TrimStart()[1..];
            json = $$"""{ "id": "{{id}}", {{afterOpeningBrace}}""";
        }

        var countBeforeSending = received.Count;
        var replyTopic = Topics.Replies(unit);
        await PublishAsync(Topics.Commands(unit), json, traceparent: traceparent);
        var reply = await WaitForMessageAsync(IsReply, countBeforeSending, json, giveUp);
        return ReadPayload<CommandReply>(reply);

        bool IsReply(BusMessage message) => message.Topic == replyTopic && ReadPayload<CommandReply>(message).Id == id;
    }

    /// <summary>Waits for the first wanted event of a type. It may have arrived already.</summary>
    public async Task<T> WaitForEventAsync<T>(
        Func<T, bool>? wanted = null, [CallerArgumentExpression(nameof(wanted))] string what = "")
        where T : UnitEvent
    {
        var found = await WaitForMessageAsync(IsWantedEvent, from: 0, $"{typeof(T).Name} {what}");
        return (T)ReadPayload<UnitEvent>(found);

        bool IsWantedEvent(BusMessage message)
        {
            if (!IsEvent(message) || ReadPayload<UnitEvent>(message) is not T unitEvent)
            {
                return false;
            }

            return wanted is null || wanted(unitEvent);
        }
    }

    /// <summary>Waits for the first wanted state of a unit. It may have arrived already.</summary>
    public async Task<UnitState> WaitForStateAsync(
        string unit, Func<UnitState, bool>? wanted = null, [CallerArgumentExpression(nameof(wanted))] string what = "")
    {
        var found = await WaitForMessageAsync(IsWantedState, from: 0, what);
        return ReadPayload<UnitState>(found);

        bool IsWantedState(BusMessage message)
        {
            // An empty payload only clears the retained state of a removed unit.
            if (message.Topic != Topics.State(unit) || message.Payload.IsEmpty)
            {
                return false;
            }

            return wanted is null || wanted(ReadPayload<UnitState>(message));
        }
    }

    /// <summary>Waits for the first wanted message. It may have arrived already.</summary>
    /// <param name="from">How many of the earliest messages to skip.</param>
    public async Task<BusMessage> WaitForMessageAsync(
        Func<BusMessage, bool> wanted, int from = 0, [CallerArgumentExpression(nameof(wanted))] string what = "",
        CancellationToken giveUp = default)
    {
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(giveUp);
        timeout.CancelAfter(Eventually.Timeout);
        var index = from;
        while (true)
        {
            Task arrival;
            lock (received)
            {
                for (; index < received.Count; index++)
                {
                    if (wanted(received[index]))
                    {
                        return received[index];
                    }
                }

                if (timeout.IsCancellationRequested)
                {
                    throw new TimeoutException(DescribeTimeout(what));
                }

                if (nextArrival.Task.IsCompleted)
                {
                    nextArrival = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
                }

                arrival = nextArrival.Task;
            }

            // After a timeout the loop looks at the messages once more, and then throws.
            await arrival.WaitAsync(timeout.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>Waits for the first <paramref name="count"/> messages.</summary>
    public async Task<IReadOnlyList<BusMessage>> WaitForFirstMessagesAsync(int count)
    {
        await WaitForMessageAsync(_ => true, count - 1, $"number {count}");
        return [.. Messages.Take(count)];
    }

    public async ValueTask DisposeAsync()
    {
        // The broker may be gone or stuck, so a disconnection that fails or hangs is ignored.
        Task disconnecting = Task.Run(() => Client.TryDisconnectAsync());
        await disconnecting.WaitAsync(DisconnectTimeout).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Client.Dispose();
    }

    private static bool IsEvent(BusMessage message) =>
        UnitTopic.Parse(message.Topic)?.Leaf.StartsWith("events/", StringComparison.Ordinal) == true;

    private string DescribeTimeout(string what)
    {
        var latest = received.TakeLast(MessagesShownOnTimeout).Select(message => $"{message.Topic} {ReadText(message)}");
        return $"None of {received.Count} messages was: {what}. The last:\n{string.Join('\n', latest)}";
    }
}
