using System.Text;
using System.Text.RegularExpressions;
using Twin.Actors.Readers.Boards;
using Twin.Host.Formats.Mappings.Decoders;
using Twin.Host.Formats.Payloads;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Mappings.Suggestions;

/// <summary>Writes a whole fleet file that reads a message. Its comments say what was guessed, and what was left out.</summary>
internal sealed partial class FleetProposal
{
    private const string Board = "bd81a74-reference";
    private const int DiscoveryLimit = 100;
    private const string KeyIndent = "      ";
    private const string SignalIndent = "        ";

    private static readonly string[] IdKeys =
        ["unit", "unitid", "host", "hostname", "device", "deviceid", "devicename", "serial", "node", "id", "bn"];

    private static readonly string[] TimeKeys = ["time", "ts", "timestamp", "datetime", "date", "t"];
    private static readonly string[] UptimeKeys = ["uptime", "uptimesec", "up", "millis"];

    private readonly StringBuilder yaml = new();
    private readonly MessageOutline outline;
    private readonly List<OutlineValue> unused;

    private FleetProposal(MessageOutline outline)
    {
        this.outline = outline;
        unused = [.. outline.Values];
    }

    /// <param name="topic">The message's topic, if it is known.</param>
    /// <exception cref="InputException">The message holds nothing that could be a reading.</exception>
    public static string Write(MessageOutline outline, string? topic)
    {
        var proposal = new FleetProposal(outline);
        proposal.WriteGroup(topic);
        proposal.WriteTime();
        proposal.WriteSignals();
        proposal.WriteWill(topic);
        return proposal.yaml.ToString();
    }

    /// <summary>Text as YAML reads it back, with quotes only where they are needed.</summary>
    private static string Quote(string text)
    {
        if (PlainText().IsMatch(text))
        {
            return text;
        }

        var hasOnlyPlainQuotes = text.Contains('"') && !text.Contains('\'') && text.All(letter => letter is >= ' ' and <= '~');
        return hasOnlyPlainQuotes ? $"'{text}'" : JsonPayload.Quote(text);
    }

    /// <summary>A value for a comment. Anything but printable ASCII might end the comment, or be refused by YAML.</summary>
    private static string Show(string text) =>
        string.Concat(Spelling.Printable(text, maxLength: 60).Select(letter => letter is >= ' ' and <= '~' ? letter : '?'));

    private static OutlineValue? FindByKey(IEnumerable<OutlineValue> values, string[] keys) =>
        keys.SelectMany(key => values.Where(value => SignalGuess.GetLastKey(value.From) == key)).FirstOrDefault();

    [GeneratedRegex(@"^(?!null\z)[A-Za-z_][A-Za-z0-9_./-]*\z", RegexOptions.IgnoreCase)]
    private static partial Regex PlainText();

    [GeneratedRegex(@":[0-9]{2}(\.[0-9]+)?\z")]
    private static partial Regex EndsWithoutZone();

    [GeneratedRegex("^tele/[^/]+/[A-Z]+$")]
    private static partial Regex TasmotaTopic();

    private void WriteGroup(string? topic)
    {
        var isValue = outline.Format == PayloadFormat.Value;
        var id = isValue ? null : FindId();
        var pattern = topic is null ? InventTopic(id is not null) : TopicGuess.ToPattern(topic, isValue, id?.Text);
        if (outline.Format == PayloadFormat.SparkplugB)
        {
            pattern = TopicGuess.ToSparkplugPattern(topic);
        }

        var topicNamesUnit = pattern.Contains(TopicPattern.UnitMark, StringComparison.Ordinal);

        // A topic or a payload that names no unit can only be of one.
        var size = topicNamesUnit || id is not null ? $"discover: {DiscoveryLimit}" : "count: 1";
        var topicNote = topic is null ? "  # a guess: give --topic, or put the device's own here" : "";
        yaml.AppendLine($"""
            # Signals and units are guessed from names and sizes. Check each of them.
            groups:
              - name: rig
                board: {Board}  # put your own board here
                source: real
                {size}
                telemetry:
                  topic: {Quote(pattern)}{topicNote}
                  format: {outline.Format.Wire()}
            """);
        if (outline.Batch is not null)
        {
            yaml.AppendLine($"{KeyIndent}batch: {outline.Batch}");
        }

        if (id is not null && !topicNamesUnit)
        {
            yaml.AppendLine($"{KeyIndent}unit_id: {Quote(id.From)}");
            unused.Remove(id);
        }
    }

    /// <summary>A bare <c>id</c> deep in a message is more often a sensor's than the device's.</summary>
    private OutlineValue? FindId()
    {
        bool IsNested(OutlineValue value) =>
            value.From.Contains('.') && !value.From.StartsWith("tags.", StringComparison.Ordinal);

        // "unit": "V" names no device.
        bool IsName(string text) =>
            UnitId.IsValid(text) && UnitSymbol.Find(text) is null && text is not ("null" or "true" or "false");

        return FindByKey(outline.Names.Where(value => IsName(value.Text) && !IsNested(value)), IdKeys);
    }

    private string InventTopic(bool payloadNamesUnit)
    {
        if (outline.Format == PayloadFormat.Value)
        {
            return $"{TopicPattern.UnitMark}/sensor/{TopicPattern.SignalMark}/state";
        }

        if (payloadNamesUnit)
        {
            return outline.Format == PayloadFormat.Senml ? "senml/#" : "telegraf/#";
        }

        // Only Tasmota begins a message with this key.
        return outline.Values is [{ From: "Time" }, ..] ? $"tele/{TopicPattern.UnitMark}/SENSOR" : $"+/{TopicPattern.UnitMark}/#";
    }

    private void WriteTime()
    {
        if (outline.Format != PayloadFormat.Json)
        {
            return;
        }

        // A smaller number is no date: this one is in 2001.
        const double FirstLikelyUnixSecond = 1e9;
        var dates = unused
            .Where(value => value.Number is null or > FirstLikelyUnixSecond)
            .Where(value => SampleTime.Parse(value.Text) is not null);
        if (FindByKey(dates, TimeKeys) is { } time)
        {
            var from = Quote(time.From);
            var zoneNote = $"  # if it is local: {{ from: {Show(from)}, zone: Europe/Berlin }}";
            var note = EndsWithoutZone().IsMatch(time.Text) ? zoneNote : "";
            yaml.AppendLine($"{KeyIndent}time: {from}{note}");
            unused.Remove(time);
        }
        else if (FindByKey(unused.Where(value => value.Number is not null), [.. UptimeKeys, .. TimeKeys]) is { } uptime)
        {
            yaml.AppendLine($"{KeyIndent}time: arrival  # or, in its unit: {{ from: {Show(Quote(uptime.From))}, uptime: ms }}");
            unused.Remove(uptime);
        }
    }

    private void WriteSignals()
    {
        var guesses = SignalGuess.FindAll(unused, BoardFile.Load(Board).Chip.Drivers.Channels);
        yaml.AppendLine($"{KeyIndent}signals:");
        if (guesses.Count == 0)
        {
            yaml.AppendLine($"{SignalIndent}# No name was known, so this only shows the form.");
            guesses.Add(GuessBlindly());
        }

        foreach (var (field, value, conversion) in guesses)
        {
            var from = Quote(value.From);
            var source = conversion is null ? from : $"{{ from: {from}, {conversion} }}";
            var note = field switch
            {
                { IsFailPin: true } => "; if it is the pin's level, add asserted: 0",
                { CanBeAveraged: true } => "; if it is a mean over PWM, add averaged: true",
                _ => "",
            };
            yaml.AppendLine($"{SignalIndent}{field.Name}: {source}  # {Show(value.Text)}{note}");
            unused.Remove(value);
        }

        foreach (var value in unused)
        {
            yaml.AppendLine($"{SignalIndent}# not mapped: {Show(value.From)} = {Show(value.Text)}");
        }
    }

    /// <summary>A mapping needs one signal, so the first value that could be one is given a signal that takes it.</summary>
    private SignalGuess GuessBlindly()
    {
        var candidates =
            from value in unused.OrderBy(value => value.Number is null)
            where value.Number is not null || Cell.ParseFlag(value.Text) is not null || Cell.IsMissing(value.Text)
            from field in SampleField.All
            where (field.Dimension is null) == (value.Number is null && !Cell.IsMissing(value.Text))
            where value.OwnUnit is null || value.OwnUnit.Dimension == field.Dimension
            where value.Number is not { } number || field.Range?.Contains(value.OwnUnit?.ToSi(number) ?? number) == true
            select new SignalGuess(field, value, Conversion: null);
        return candidates.FirstOrDefault() ?? throw new InputException("the message holds nothing that could be a reading");
    }

    private void WriteWill(string? topic)
    {
        var isTasmota = topic is not null && TasmotaTopic().IsMatch(topic);
        if (isTasmota && yaml.ToString().Contains($"tele/{TopicPattern.UnitMark}/", StringComparison.Ordinal))
        {
            yaml.AppendLine($"{KeyIndent}will: {{ topic: \"tele/{TopicPattern.UnitMark}/LWT\", offline: Offline }}");
        }
    }
}
