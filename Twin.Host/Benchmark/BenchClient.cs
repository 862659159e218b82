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

/// <summary>Uses the service as a dashboard and a gateway would: one MQTT connection to listen, one to send, and HTTP.</summary>
internal sealed class BenchClient(ServiceProcess service, CancellationToken cancellation) : IDisposable
{
    private readonly IMqttClient listener = new MqttClientFactory().CreateMqttClient();
    private readonly IMqttClient sender = new MqttClientFactory().CreateMqttClient();
    private readonly Channel<FleetReply> fleetReplies = Channel.CreateBounded<FleetReply>(1);
    private readonly HttpClient http = new(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = service.Http };
    private int sent, taken;

    public DeliveryTracker Ledger { get; } = new();

    /// <summary>Commands that have not been answered with <c>ok</c>.</summary>
    public int Unacknowledged => sent - Volatile.Read(ref taken);

    public async Task ConnectAsync()
    {
        listener.ApplicationMessageReceivedAsync += received =>
        {
            Hear(received.ApplicationMessage, DateTime.UtcNow);
            return Task.CompletedTask;
        };
        foreach (var client in (IMqttClient[])[listener, sender])
        {
            // With the default buffer of 8 kB the client stalls for seconds under load.
            var options = new MqttClientOptionsBuilder().WithTcpServer(service.Mqtt.Host, service.Mqtt.Port).WithNoKeepAlive()
                .Build();
            if (options.ChannelOptions is MqttClientTcpOptions tcp)
            {
                tcp.BufferSize = 1024 * 1024;
            }

            await client.ConnectAsync(options, cancellation);
        }

        foreach (var filter in (string[])[Topics.Events(Topics.Any, Topics.Any), Topics.Replies(Topics.Any), Topics.FleetReplies])
        {
            await listener.SubscribeAsync(filter, MqttQualityOfServiceLevel.AtLeastOnce, cancellation);
        }
    }

    public Task SendAsync(string unit, UnitCommand command)
    {
        sent++;
        return PublishAsync(Topics.Commands(unit), command);
    }

    public async Task<FleetReply> SendAsync(FleetCommand command)
    {
        await PublishAsync(
            Topics.FleetCommands, new FleetCommandBody(command.Command.Id, command.Select, Inject: command.Command.Inject));
        return await fleetReplies.Reader.ReadAsync(cancellation).AsTask().WaitAsync(TimeSpan.FromMinutes(10), cancellation);
    }

    public Task ReportAsync(string unit, TelemetrySample sample) => PublishAsync(Topics.Telemetry(unit), sample);

    public async Task<List<UnitState>> UnitsAsync()
    {
        var units = new List<UnitState>();
        while (await PageAsync($"offset={units.Count}&limit=1000") is { Units: [_, ..] page })
        {
            units.AddRange(page);
        }

        return units;
    }

    public async Task<int> CountAsync(string filter) => (await PageAsync($"{filter}&limit=0")).Total;

    public async Task<long> SamplesTakenAsync() => (await http.GetStringAsync("metrics", cancellation)).Split('\n')
        .Where(line => line.StartsWith("twin_samples_total", StringComparison.Ordinal))
        .Sum(line => (long)double.Parse(line.Split(' ')[1], CultureInfo.InvariantCulture));

    public void Dispose()
    {
        listener.Dispose();
        sender.Dispose();
        http.Dispose();
    }

    private async Task<UnitPage> PageAsync(string query) =>
        await http.GetFromJsonAsync<UnitPage>($"api/v1/units?{query}", TwinJson.Options, cancellation)
            ?? throw new JsonException("No page came.");

    /// <summary>At QoS 0, so that a slow service cannot slow the load down. Replies and counts show what arrived.</summary>
    private Task<MqttClientPublishResult> PublishAsync<T>(string topic, T payload) =>
        sender.PublishBinaryAsync(topic, TwinJson.ToUtf8(payload), cancellationToken: cancellation);

    private void Hear(MqttApplicationMessage message, DateTime arrival)
    {
        var payload = message.Payload.IsSingleSegment ? message.Payload.FirstSpan : message.Payload.ToArray();
        if (message.Topic == Topics.FleetReplies)
        {
            fleetReplies.Writer.TryWrite(TwinJson.Read<FleetReply>(payload));
        }
        else if (!message.Topic.EndsWith("/replies", StringComparison.Ordinal))
        {
            Ledger.Hear(TwinJson.Read<UnitEvent>(payload), arrival);
        }
        else if (TwinJson.Read<CommandReply>(payload).Ok)
        {
            Interlocked.Increment(ref taken);
        }
    }
}
