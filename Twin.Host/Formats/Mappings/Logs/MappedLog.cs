using System.Text;
using Twin.Actors.Mirrors.Intake;
using Twin.Host.Formats.Mappings.Decoders;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Mappings.Logs;

/// <summary>Reads one unit's log through mappings: its messages as <c>mosquitto_sub</c> saves them, or a table.</summary>
internal sealed class MappedLog
{
    private const int LinesJudgedForFormat = 20;

    private readonly string path;
    private readonly ImmutableArray<TelemetryMapping> mappings;
    private readonly LogCollector collector;

    private MappedLog(string path, ImmutableArray<TelemetryMapping> mappings, string? unit)
    {
        this.path = path;
        this.mappings = mappings;
        collector = new LogCollector(path, unit);
    }

    /// <param name="unit">Picks one unit's messages from a log of several.</param>
    /// <param name="warn">Is called with a message about each kind of thing that is skipped.</param>
    public static List<TelemetrySample> Read(
        string path, ImmutableArray<TelemetryMapping> mappings, string? unit, Action<string> warn)
    {
        var log = new MappedLog(path, mappings, unit);
        if (log.FindMessages() is { } messages)
        {
            log.ReadMessages(messages);
        }
        else
        {
            MappedTable.Read(TextTable.OpenMeasurements(path), mappings, log.collector, warn);
        }

        return log.collector.Finish(warn);
    }

    private static bool IsWholeJson(string text)
    {
        try
        {
            JsonPayload.Read(Encoding.UTF8.GetBytes(text), read: _ => { });
            return true;
        }
        catch (InputException)
        {
            return false;
        }
    }

    /// <summary>A table may begin with a bracket too, in a title such as <c>[Data]</c>.</summary>
    private static bool StartsLikeJson(string text) =>
        text.StartsWith('{') || (text.StartsWith('[') && text[1..].TrimStart() is "" or ['{' or ']', ..]);

    private bool Uses(PayloadFormat format) => mappings.Any(mapping => mapping.Format == format);

    private bool IsMapped(string topic) =>
        mappings.Any(mapping => (mapping.Topic.Match(topic) ?? mapping.Will?.Topic.Match(topic)) is not null);

    /// <summary>Tells the log's form by its first lines. Null for a table.</summary>
    private IEnumerable<CapturedMessage>? FindMessages()
    {
        var lines = CapturedMessage.ReadLines(path, IsMapped);
        var splitsLists = !Uses(PayloadFormat.Senml);
        if (StartsWithLongJson())
        {
            return CapturedMessage.ReadJsonFile(path, splitsLists);
        }

        var first = lines.Take(LinesJudgedForFormat).ToList();
        if (first is [{ Topic: null, Arrival: null } opening, ..] && StartsLikeJson(opening.Payload))
        {
            var isOnePerLine = first.Count > 1 && first.Take(2).Any(message => IsWholeJson(message.Payload));
            var isIndented = opening.Payload is "{" or "[" or [.., ',' or '{' or '['];
            return isOnePerLine && !isIndented ? lines : CapturedMessage.ReadJsonFile(path, splitsLists);
        }

        bool IsMessage(CapturedMessage message) =>
            (message.Topic is { } topic && IsMapped(topic))
            || (StartsLikeJson(message.Payload) && IsWholeJson(message.Payload))
            || (Uses(PayloadFormat.Influx) && CapturedMessage.IsInflux(message.Payload));

        var isTable = Uses(PayloadFormat.Json) && !first.Exists(IsMessage);
        return isTable ? null : lines;
    }

    /// <summary>
    /// A program that saves a list of samples often writes it on one line, too long for <see cref="TextLines"/>.
    /// </summary>
    private bool StartsWithLongJson()
    {
        if (!File.Exists(path))
        {
            return false;
        }

        using var reader = new StreamReader(path);
        var buffer = new char[MappingLimits.MaxPayloadBytes];
        var start = new string(buffer, 0, reader.ReadBlock(buffer));
        return start.Length == buffer.Length && start.StartsWith('[') && !start.Contains('\n');
    }

    private void ReadMessages(IEnumerable<CapturedMessage> messages)
    {
        var group = new DeviceGroup("log", define: _ => throw new InvalidOperationException("A log has no fleet."))
        {
            Mappings = mappings,
        };
        var router = new MessageRouter(new GroupMembership([group], fleetFileUnits: [], findDiscoveredLabel: _ => null));
        string? lastTopic = null;
        foreach (var captured in messages)
        {
            // With -v, only the first line of an Influx batch follows its topic.
            lastTopic = captured.Topic ?? lastTopic;
            var arrival = collector.BeginMessage(captured.Place, captured.Arrival);
            var message = new ReceivedMessage(lastTopic ?? "", Encoding.UTF8.GetBytes(captured.Payload), arrival);
            if (lastTopic is null)
            {
                ReadPayload(router, message);
            }
            else if (IsMapped(lastTopic) || router.Routes.Any(route => route.Hears(lastTopic, out _)))
            {
                Collect(router.Read(message, collector.IsWanted));
            }
            else
            {
                collector.PassOver($"no mapping has the topic {Spelling.Quote(lastTopic)}");
            }
        }
    }

    /// <summary>A payload with no topic is tried with each mapping.</summary>
    private void ReadPayload(MessageRouter router, ReceivedMessage message)
    {
        var routed = new RoutedMessage();
        foreach (var route in router.Routes)
        {
            try
            {
                if (route.Mapping.Format is PayloadFormat.Value or PayloadFormat.SparkplugB)
                {
                    throw new InputException("this format needs each message's topic: save the log with mosquitto_sub -v");
                }

                var decoded = route.Decode(message, route.Mapping.UnitId is null ? MappingFile.UnnamedUnit : null);
                routed.Problems.AddRange(decoded.Problems);
                foreach (var unit in decoded.Units.Where(collector.IsWanted))
                {
                    routed.Merge(decoded.Build(unit, route.Group));
                }
            }
            catch (InputException problem)
            {
                routed.Problems.Add(problem.Message);
            }
        }

        if (routed.Units.Values.Any(heard => heard.HasSamples))
        {
            routed.Problems.Clear();
        }

        Collect(routed);
    }

    private void Collect(RoutedMessage routed)
    {
        foreach (var heard in routed.Units.Values)
        {
            collector.Add(heard.Unit, heard.Error is null ? heard.Report : new TelemetryReport([], []));
        }

        foreach (var problem in routed.Units.Values.Select(heard => heard.Error).Concat(routed.Problems).OfType<string>())
        {
            // Each line is parsed alone, so the parser's "line 1" says nothing.
            collector.PassOver(problem.Replace(" at line 1:", ":"));
        }
    }
}
