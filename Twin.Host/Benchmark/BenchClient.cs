using System.Buffers;
using System.Globalization;
using System.Text.Json;
using System.Threading.Channels;
using MQTTnet;
using MQTTnet.Protocol;
using Twin.Host.Formats.Payloads;
using Twin.Host.Http;
using Twin.Host.ReadModel;

namespace Twin.Host.Benchmark;

/// <summary>
/// Uses the service as a dashboard and a gateway would: one MQTT connection subscribes, one publishes, and queries go over HTTP.
/// </summary>
internal sealed class BenchClient(ServiceProcess service, CancellationToken cancellation) : IDisposable
{
    /// <summary>With MQTTnet's default of 8 kB, a client stalls for seconds under load.</summary>
    private const int SocketBufferBytes = 1024 * 1024;

    private const int PageSize = 1000;

    private static readonly TimeSpan FleetReplyTimeout = TimeSpan.FromMinutes(10);

    private readonly IMqttClient subscriber = new MqttClientFactory().CreateMqttClient();
    private readonly IMqttClient publisher = new MqttClientFactory().CreateMqttClient();
    private readonly HttpClient http = new(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = service.HttpUrl };
    private readonly Channel<FleetReply> fleetReplies = Channel.CreateBounded<FleetReply>(1);
    private int commandsSent;
    private int commandsAcknowledged;

    /// <summary>The record of every event that the subscriber has received.</summary>
    public DeliveryTracker Deliveries { get; } = new();

    /// <summary>Commands to single units that have not been answered with <c>ok</c>.</summary>
    public int UnacknowledgedCommands => commandsSent - Volatile.Read(ref commandsAcknowledged);

    /// <summary>Opens both MQTT connections, and subscribes to every event and every reply.</summary>
    public async Task ConnectAsync()
    {
        subscriber.ApplicationMessageReceivedAsync += received =>
        {
            OnMessage(received.ApplicationMessage, arrival: DateTime.UtcNow);
            return Task.CompletedTask;
        };
        await subscriber.ConnectAsync(CreateMqttOptions(), cancellation);
        await publisher.ConnectAsync(CreateMqttOptions(), cancellation);

        string[] filters = [Topics.Events(Topics.Any, Topics.Any), Topics.Replies(Topics.Any), Topics.FleetReplies];
        foreach (var filter in filters)
        {
            await subscriber.SubscribeAsync(filter, MqttQualityOfServiceLevel.AtLeastOnce, cancellation);
        }
    }

    /// <summary>Does not wait for the reply, which <see cref="UnacknowledgedCommands"/> accounts for.</summary>
    public Task SendCommandAsync(string unitId, UnitCommand command)
    {
        commandsSent++;
        return PublishAsync(Topics.Commands(unitId), command);
    }

    /// <summary>Injects a fault into many units, and waits for the reply. Send only one at a time.</summary>
    public async Task<FleetReply> SendFleetCommandAsync(FleetCommand command)
    {
        var body = new FleetCommandBody(command.Command.Id, command.Select, Inject: command.Command.Inject);
        await PublishAsync(Topics.FleetCommands, body);

        var reply = fleetReplies.Reader.ReadAsync(cancellation).AsTask();
        return await reply.WaitAsync(FleetReplyTimeout, cancellation);
    }

    public Task SendTelemetryAsync(string unitId, TelemetrySample sample) => PublishAsync(Topics.Telemetry(unitId), sample);

    public Task SendTelemetryAsync(string unitId, VendorMessage message) => PublishAsync(VendorMessage.GetTopic(unitId), message);

    public async Task<List<UnitState>> GetAllStatesAsync()
    {
        var states = new List<UnitState>();
        while (true)
        {
            var page = await GetPageAsync($"offset={states.Count}&limit={PageSize}");
            if (page.Units is [])
            {
                return states;
            }

            states.AddRange(page.Units);
        }
    }

    /// <param name="filter">A query string of the unit search, such as <c>source=real</c>.</param>
    public async Task<int> CountUnitsAsync(string filter)
    {
        var page = await GetPageAsync($"{filter}&limit=0");
        return page.Total;
    }

    /// <summary>The telemetry samples that the service has processed, by its own Prometheus counter.</summary>
    public async Task<long> CountProcessedSamplesAsync()
    {
        var metrics = await http.GetStringAsync("metrics", cancellation);
        var series = metrics.Split('\n').Where(line => line.StartsWith("twin_samples_total", StringComparison.Ordinal));

        // Each line is: name{labels} value
        return series.Sum(line => (long)double.Parse(line.Split(' ')[1], CultureInfo.InvariantCulture));
    }

    public void Dispose()
    {
        subscriber.Dispose();
        publisher.Dispose();
        http.Dispose();
    }

    private MqttClientOptions CreateMqttOptions()
    {
        var options = new MqttClientOptionsBuilder()
            .WithTcpServer(service.MqttUrl.Host, service.MqttUrl.Port)
            .WithNoKeepAlive()
            .Build();
        if (options.ChannelOptions is MqttClientTcpOptions tcp)
        {
            tcp.BufferSize = SocketBufferBytes;
        }

        return options;
    }

    private async Task<UnitPage> GetPageAsync(string query)
    {
        var page = await http.GetFromJsonAsync<UnitPage>($"api/v1/units?{query}", TwinJson.Options, cancellation);
        return page ?? throw new JsonException("No page came.");
    }

    /// <summary>At QoS 0, so that a slow service cannot slow the load down. Replies and counts show what arrived.</summary>
    private Task<MqttClientPublishResult> PublishAsync<T>(string topic, T payload) =>
        publisher.PublishBinaryAsync(topic, TwinJson.ToUtf8(payload), cancellationToken: cancellation);

    private void OnMessage(MqttApplicationMessage message, DateTime arrival)
    {
        var payload = message.Payload.IsSingleSegment ? message.Payload.FirstSpan : message.Payload.ToArray();
        if (message.Topic == Topics.FleetReplies)
        {
            fleetReplies.Writer.TryWrite(TwinJson.Read<FleetReply>(payload));
        }
        else if (message.Topic.EndsWith("/replies", StringComparison.Ordinal))
        {
            var reply = TwinJson.Read<CommandReply>(payload);
            if (reply.Ok)
            {
                Interlocked.Increment(ref commandsAcknowledged);
            }
        }
        else
        {
            Deliveries.RecordEvent(TwinJson.Read<UnitEvent>(payload), arrival);
        }
    }
}
