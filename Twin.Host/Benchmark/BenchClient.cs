using System.Buffers.Text;
using System.Diagnostics;
using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Threading.Channels;
using Twin.Host.Http;
using Twin.Host.ReadModel;

namespace Twin.Host.Benchmark;

/// <summary>
/// Uses the service as a dashboard would: one MQTT connection subscribes, one sends commands, and queries go over HTTP.
/// </summary>
internal sealed class BenchClient : IDisposable
{
    private const int PageSize = 1000;

    /// <summary>The service itself does nothing with this topic.</summary>
    private const string EchoTopic = "bench/echo";

    private static readonly TimeSpan ReplyTimeout = TimeSpan.FromMinutes(20);
    private static readonly byte[] UnitsPrefix = Encoding.UTF8.GetBytes($"{Topics.Root}units/");

    private readonly BenchFleet fleet;
    private readonly CancellationToken cancellation;
    private readonly BenchConnection subscriber;
    private readonly BenchConnection publisher;
    private readonly HttpClient http;
    private readonly Channel<FleetReply> fleetReplies = Channel.CreateBounded<FleetReply>(1);
    private readonly Channel<long> echoTimestamps = Channel.CreateBounded<long>(1);
    private int commandsSent;
    private int commandsAcknowledged;

    public BenchClient(ServiceProcess service, BenchFleet fleet, CancellationToken cancellation)
    {
        this.fleet = fleet;
        this.cancellation = cancellation;
        http = new(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = service.HttpUrl, Timeout = ReplyTimeout };
        subscriber = new BenchConnection(service.MqttUrl.Port, OnMessage);
        publisher = new BenchConnection(service.MqttUrl.Port);
    }

    /// <summary>While it is set, it is given each event and state.</summary>
    public BurstRecorder? Recorder { get; set; }

    /// <summary>Commands to single units that have not been answered with <c>ok</c>.</summary>
    public int UnacknowledgedCommands => commandsSent - Volatile.Read(ref commandsAcknowledged);

    /// <summary>Subscribes to every event and every reply.</summary>
    public async Task SubscribeAsync()
    {
        string[] filters = [Topics.Events(Topics.Any, Topics.Any), Topics.Replies(Topics.Any), Topics.FleetReplies, EchoTopic];
        foreach (var filter in filters)
        {
            await subscriber.SubscribeAsync(filter, cancellation);
        }
    }

    /// <summary>The echo comes behind any retained states that the broker sends all the same.</summary>
    public async Task SubscribeToStatesAsync()
    {
        await subscriber.SubscribeAsync(Topics.State(Topics.Any), cancellation);
        await MeasureRoundTripAsync();
    }

    /// <summary>Does not wait for the reply, which <see cref="UnacknowledgedCommands"/> accounts for.</summary>
    public void SendCommand(string unitId, UnitCommand command)
    {
        commandsSent++;
        Publish(Topics.Commands(unitId), TwinJson.ToUtf8(command));
    }

    /// <summary>Sends a command to the units with a label, and waits for the reply. Send only one at a time.</summary>
    public async Task<FleetReply> SendFleetCommandAsync(string label, string value, UnitCommand command)
    {
        var selection = new Selection { Labels = ImmutableSortedDictionary<string, string>.Empty.Add(label, value) };
        var body = new FleetCommandBody(Select: selection, Set: command.Set, Inject: command.Inject, Clear: command.Clear);
        Publish(Topics.FleetCommands, TwinJson.ToUtf8(body));
        return await fleetReplies.Reader.ReadAsync(cancellation).AsTask().WaitAsync(ReplyTimeout, cancellation);
    }

    public Task<FleetReply> SendFleetCommandAsync(FleetPart part, UnitCommand command) =>
        SendFleetCommandAsync(BenchFleet.PartLabel, part.Name, command);

    /// <summary>The time that a message takes from the publisher through the broker to the subscriber.</summary>
    public async Task<TimeSpan> MeasureRoundTripAsync()
    {
        var sentAt = Stopwatch.GetTimestamp();
        Publish(EchoTopic, []);
        var arrivedAt = await echoTimestamps.Reader.ReadAsync(cancellation).AsTask().WaitAsync(ReplyTimeout, cancellation);
        return Stopwatch.GetElapsedTime(sentAt, arrivedAt);
    }

    /// <summary>Counts those of a part's units whose state passes a test.</summary>
    public async Task<int> CountUnitsAsync(FleetPart part, Func<UnitState, bool> test)
    {
        var count = 0;
        for (var offset = 0; offset < part.Count; offset += PageSize)
        {
            var page = await GetPageAsync($"label={BenchFleet.PartLabel}:{part.Name}&offset={offset}&limit={PageSize}");
            count += page.Units.Count(test);
        }

        return count;
    }

    /// <param name="filter">A query string of the unit search, such as <c>source=real</c>.</param>
    public async Task<int> CountUnitsAsync(string filter)
    {
        var page = await GetPageAsync($"{filter}&limit=0");
        return page.Total;
    }

    /// <summary>Fetches a page, and throws it away.</summary>
    public async Task FetchAsync(string path)
    {
        await using var body = await http.GetStreamAsync(path, cancellation);
        await body.CopyToAsync(Stream.Null, cancellation);
    }

    /// <summary>One of the service's Prometheus counters, summed over its labels.</summary>
    public async Task<long> ReadCounterAsync(string name)
    {
        var metrics = await http.GetStringAsync("metrics", cancellation);
        var series = metrics.Split('\n').Where(line => line.StartsWith(name, StringComparison.Ordinal));

        // Each line is: name{labels} value
        return series.Sum(line => (long)double.Parse(line.Split(' ')[1], CultureInfo.InvariantCulture));
    }

    public void Dispose()
    {
        subscriber.Dispose();
        publisher.Dispose();
        http.Dispose();
    }

    private async Task<UnitPage> GetPageAsync(string query)
    {
        var page = await http.GetFromJsonAsync<UnitPage>($"api/v1/units?{query}", TwinJson.Options, cancellation);
        return page ?? throw new JsonException("No page came.");
    }

    private void Publish(string topic, byte[] payload)
    {
        publisher.Publish(topic, payload);
        publisher.Flush();
    }

    private void OnMessage(ReceivedPublish message, DateTime arrival)
    {
        if (message.Topic.StartsWith(UnitsPrefix))
        {
            OnUnitMessage(message, arrival);
        }
        else if (Ascii.Equals(message.Topic, EchoTopic))
        {
            echoTimestamps.Writer.TryWrite(Stopwatch.GetTimestamp());
        }
        else
        {
            fleetReplies.Writer.TryWrite(TwinJson.Read<FleetReply>(message.Payload));
        }
    }

    /// <summary>After its prefix, the topic has <c>GROUP-NUMBER/</c> and then the kind of message.</summary>
    private void OnUnitMessage(ReceivedPublish message, DateTime arrival)
    {
        var levels = message.Topic[UnitsPrefix.Length..];
        var unitId = levels[..levels.IndexOf((byte)'/')];
        var kind = levels[(unitId.Length + 1)..];
        var dash = unitId.LastIndexOf((byte)'-');
        _ = Utf8Parser.TryParse(unitId[(dash + 1)..], out int numberInGroup, out _);
        var (part, groupIndex) = fleet.FindGroup(unitId[..dash]);
        var unit = part.GetUnit(groupIndex, numberInGroup);

        if (kind.StartsWith("events/"u8))
        {
            var seen = SeenEvent.Read(message);
            Recorder?.RecordEvent(part, message, seen, arrival);
            part.Deliveries.RecordEvent(unit, seen, arrival);
        }
        else if (kind.SequenceEqual("state"u8))
        {
            Recorder?.RecordState(part, unit, message, arrival);
        }
        else if (message.Contains("\"ok\":true"u8))
        {
            Interlocked.Increment(ref commandsAcknowledged);
        }
    }
}
