using System.Runtime.CompilerServices;
using System.Text;
using MQTTnet;
using MQTTnet.Formatter;
using MQTTnet.Protocol;
using Twin.Host.Formats.Payloads;
using Twin.Host.Mqtt;
using Twin.Host.Mqtt.Outside;

namespace Twin.Tests.Support;

/// <summary>An MQTT client that keeps all that it hears, and waits for what a test expects.</summary>
internal sealed class MqttProbe : IAsyncDisposable
{
    private readonly List<BusMessage> heard = [];
    private readonly TaskCompletionSource<MqttClientDisconnectReason> disconnected =
        new(TaskCreationOptions.RunContinuationsAsynchronously);
    private TaskCompletionSource more = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private int sent;

    public MqttProbe()
    {
        Client.DisconnectedAsync += end => Task.FromResult(disconnected.TrySetResult(end.Reason));
        Client.ApplicationMessageReceivedAsync += received =>
        {
            lock (heard)
            {
                heard.Add(received.ApplicationMessage.ToBus());
                more.TrySetResult();
            }

            return Task.CompletedTask;
        };
    }

    public IMqttClient Client { get; } = new MqttClientFactory().CreateMqttClient();

    public Task<MqttClientDisconnectReason> Disconnected => disconnected.Task.WaitAsync(Eventually.Patience);

    public IReadOnlyList<BusMessage> Messages
    {
        get
        {
            lock (heard)
            {
                return [.. heard];
            }
        }
    }

    /// <summary>Every event so far, as it arrived, repeats too.</summary>
    public IReadOnlyList<UnitEvent> Events => [.. Messages.Where(IsEvent).Select(Read<UnitEvent>)];

    public static MqttClientOptions Options(BrokerAddress broker, MqttProtocolVersion version = MqttProtocolVersion.V500)
    {
        var options = LinkOptions.For(broker, $"probe-{Guid.NewGuid():N}", null, version);
        (options.KeepAlivePeriod, options.Timeout) = (TimeSpan.FromMinutes(10), Eventually.Patience);
        return options;
    }

    public static Task<MqttProbe> ConnectAsync(Uri broker, params string[] filters) =>
        ConnectAsync(new BrokerAddress(broker), filters);

    public static Task<MqttProbe> ConnectAsync(BrokerAddress broker, params string[] filters) =>
        ConnectAsync(Options(broker), filters);

    public static async Task<MqttProbe> ConnectAsync(MqttClientOptions options, params string[] filters)
    {
        var probe = new MqttProbe();
        Assert.Equal(MqttClientConnectResultCode.Success, (await probe.Client.ConnectAsync(options)).ResultCode);
        foreach (var filter in filters)
        {
            Assert.Equal(MqttClientSubscribeResultCode.GrantedQoS1, await probe.SubscribeAsync(filter));
        }

        return probe;
    }

    public static T Read<T>(BusMessage message) => TwinJson.Read<T>(message.Payload.Span);

    public static string Text(BusMessage message) => Encoding.UTF8.GetString(message.Payload.Span);

    public async Task<MqttClientSubscribeResultCode> SubscribeAsync(string filter) =>
        (await Client.SubscribeAsync(filter, MqttQualityOfServiceLevel.AtLeastOnce)).Items.Single().ResultCode;

    public Task<MqttClientPublishResult> PublishAsync(
        string topic, string payload, bool retain = false, string? traceparent = null) =>
        Client.PublishAsync(
            new BusMessage(topic, Encoding.UTF8.GetBytes(payload)) { Retain = retain, Traceparent = traceparent }.ToWire());

    /// <summary>Sends a command and returns its reply, to which the probe must be subscribed.</summary>
    /// <param name="json">An object; it is given an id if it has none.</param>
    public async Task<CommandReply> SendAsync(
        string unit, string json, string? traceparent = null, CancellationToken giveUp = default)
    {
        var id = Twin.Host.Formats.Payloads.CommandReader.IdOf(Encoding.UTF8.GetBytes(json));
        if (id is null)
        {
            id = $"{Client.Options.ClientId}-{Interlocked.Increment(ref sent)}";
            json = $$"""{ "id": "{{id}}", {{json.TrimStart()[1..]}}""";
        }

        var (from, replies) = (heard.Count, Topics.Replies(unit));
        await PublishAsync(Topics.Commands(unit), json, traceparent: traceparent);
        return Read<CommandReply>(await UntilAsync(
            message => message.Topic == replies && Read<CommandReply>(message).Id == id, from, json, giveUp));
    }

    public async Task<T> EventAsync<T>(Func<T, bool>? wanted = null, [CallerArgumentExpression(nameof(wanted))] string what = "")
        where T : UnitEvent => (T)Read<UnitEvent>(await UntilAsync(
            message => IsEvent(message) && Read<UnitEvent>(message) is T happening && wanted?.Invoke(happening) != false,
            0, $"{typeof(T).Name} {what}"));

    public async Task<UnitState> StateAsync(
        string unit, Func<UnitState, bool>? wanted = null, [CallerArgumentExpression(nameof(wanted))] string what = "") =>
        Read<UnitState>(await UntilAsync(
            message => message.Topic == Topics.State(unit) && !message.Payload.IsEmpty
                && wanted?.Invoke(Read<UnitState>(message)) != false,
            0, what));

    /// <summary>
    /// The first message that is wanted, from the <paramref name="from"/>th on, whether it has come yet or not.
    /// </summary>
    public async Task<BusMessage> UntilAsync(
        Func<BusMessage, bool> wanted, int from = 0, [CallerArgumentExpression(nameof(wanted))] string what = "",
        CancellationToken giveUp = default)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(giveUp);
        patience.CancelAfter(Eventually.Patience);
        while (true)
        {
            Task next;
            lock (heard)
            {
                for (; from < heard.Count; from++)
                {
                    if (wanted(heard[from]))
                    {
                        return heard[from];
                    }
                }

                if (patience.IsCancellationRequested)
                {
                    var last = string.Join('\n', heard.TakeLast(10).Select(message => $"{message.Topic} {Text(message)}"));
                    throw new TimeoutException($"None of {heard.Count} messages was: {what}. The last:\n{last}");
                }

                more = more.Task.IsCompleted
                    ? new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously)
                    : more;
                next = more.Task;
            }

            await next.WaitAsync(patience.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>The first <paramref name="count"/> messages.</summary>
    public async Task<IReadOnlyList<BusMessage>> FirstAsync(int count)
    {
        await UntilAsync(_ => true, count - 1, $"number {count}");
        return [.. Messages.Take(count)];
    }

    public async ValueTask DisposeAsync()
    {
        await Task.Run(() => Client.TryDisconnectAsync()).WaitAsync(TimeSpan.FromSeconds(5))
            .ContinueWith(_ => Client.Dispose(), TaskScheduler.Default);
    }

    private static bool IsEvent(BusMessage message) =>
        UnitTopic.Of(message.Topic)?.Leaf.StartsWith("events/", StringComparison.Ordinal) == true;
}
