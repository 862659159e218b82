using System.CommandLine;
using System.Text;
using Twin.Host.Formats.Fleets;
using Twin.Host.Formats.Mappings;
using Twin.Host.Formats.Mappings.Sparkplug;
using Twin.Host.Formats.Mappings.Suggestions;

namespace Twin.Host.Cli;

/// <summary>
/// <c>twin telemetry FLEET --topic TOPIC FILE</c> shows how a device's message would be read, and
/// <c>twin telemetry --suggest FILE</c> proposes a mapping for one.
/// </summary>
internal sealed class TelemetryCommand : Command
{
    private const string StandardInput = "-";

    private readonly Argument<string?> fleetArgument = new("FLEET")
    {
        Description = "A fleet file",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Argument<string?> fileArgument = new("FILE")
    {
        Description = $"One message's payload, or {StandardInput} for standard input",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string> topicFlag = Flag.Text("--topic", "TOPIC", "The topic on which the message was published");
    private readonly Option<string> suggestFlag = Flag.Text("--suggest", "FILE", "Propose a fleet file that reads this message");
    private readonly Option<string> birthFlag = Flag.Text("--birth", "FILE", "The Sparkplug B birth that names the aliases");
    private readonly Option<OutputFormat> formatFlag = Flag.Format(OutputFormat.Json);

    public TelemetryCommand()
        : base("telemetry", "Show how a device's message would be read, or propose a mapping for it")
    {
        Add(fleetArgument);
        Add(fileArgument);
        this.AddAll(topicFlag, suggestFlag, birthFlag, formatFlag);
        SetAction(Run);
    }

    /// <summary>Reads one byte past the limit, so that a larger message is refused as the service would refuse it.</summary>
    private static byte[] ReadPayload(string path)
    {
        if (path != StandardInput && !File.Exists(path))
        {
            throw new InputException($"{path}: there is no such file");
        }

        using var stream = path == StandardInput ? Console.OpenStandardInput() : File.OpenRead(path);
        var buffer = new byte[MappingLimits.MaxPayloadBytes + 1];
        var bytes = buffer[..stream.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false)];

        // Windows PowerShell saves a program's output as UTF-16.
        var isUtf16 = bytes is [0xFF, 0xFE, ..] && bytes.Length <= MappingLimits.MaxPayloadBytes;
        return isUtf16 ? Encoding.Convert(Encoding.Unicode, Encoding.UTF8, bytes[2..]) : bytes;
    }

    private int Run(ParseResult parsed)
    {
        var topic = parsed.GetValue(topicFlag);
        if (topic is not null && (topic is "" || topic.AsSpan().ContainsAny("+#{}")))
        {
            throw new InputException($"{topicFlag.Name}: give the topic as the device published it, such as tele/rig-1/SENSOR");
        }

        if (parsed.GetValue(suggestFlag) is { } samplePath)
        {
            return Suggest(parsed, samplePath, topic);
        }

        if (parsed.GetValue(fleetArgument) is not { } fleetPath || parsed.GetValue(fileArgument) is not { } path || topic is null)
        {
            throw new InputException("give 'twin telemetry FLEET --topic TOPIC FILE', or 'twin telemetry --suggest FILE'");
        }

        var fleet = FleetFile.Load(fleetPath);
        var message = new ReceivedMessage(topic, ReadPayload(path), DateTime.UtcNow);
        var preview = MessagePreview.Create(fleet, message, ReadBirth(parsed, message));
        if (parsed.GetValue(formatFlag) == OutputFormat.Json)
        {
            parsed.WriteJson(preview);
        }
        else
        {
            preview.WriteTo(parsed.Out());
        }

        if (preview.FindRefusal() is { } refusal)
        {
            throw new InputException($"{path}: {refusal}");
        }

        return ExitCode.Ok;
    }

    private ReceivedMessage? ReadBirth(ParseResult parsed, ReceivedMessage message)
    {
        if (parsed.GetValue(birthFlag) is not { } path)
        {
            return null;
        }

        if (SparkplugTopic.Parse(message.Topic) is not { } topic)
        {
            throw new InputException($"{birthFlag.Name} is for a topic of Sparkplug B, such as spBv1.0/plant/DDATA/gw-1/rig-1");
        }

        return message with { Topic = topic.WithVerb(topic.Device is "" ? "NBIRTH" : "DBIRTH"), Payload = ReadPayload(path) };
    }

    private int Suggest(ParseResult parsed, string path, string? topic)
    {
        if (parsed.GetValue(fleetArgument) is not null)
        {
            throw new InputException($"{suggestFlag.Name} takes one message, and no fleet file");
        }

        var payload = ReadPayload(path);
        try
        {
            parsed.Out().Write(FleetProposal.Write(MessageOutline.Read(payload, topic), topic));
            return ExitCode.Ok;
        }
        catch (InputException problem)
        {
            throw new InputException($"{path}: {problem.Message}", problem);
        }
    }
}
