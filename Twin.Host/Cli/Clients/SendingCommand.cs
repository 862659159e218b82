using System.CommandLine;
using System.Text;
using System.Text.Json.Nodes;
using Twin.Host.Formats.Payloads;
using Twin.Host.Mqtt;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Cli.Clients;

/// <summary>
/// What <c>inject</c>, <c>clear</c> and <c>set</c> share: send one command, wait for its reply, and show what follows.
/// </summary>
internal abstract class SendingCommand : Command
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    private readonly Argument<string> unit = new("UNIT") { Description = "The unit's id" };
    private readonly ServiceFlags service = new();
    private readonly Option<string> id =
        Flag.Text("--id", "ID", "The command's id; sent again with the same one, it is applied once");
    private readonly Option<string> wait =
        Flag.Text("--wait", "TIME", "How long to show the events that follow [default: 1s; 0 with JSON]");
    private readonly Option<OutputFormat> format = Terminal.FormatOption(OutputFormat.Json);

    protected SendingCommand(string name, string description)
        : base(name, description)
    {
        Add(unit);
        SetAction(RunAsync);
    }

    /// <summary>The trace of the script or CI job that runs this, as OpenTelemetry passes it to a process.</summary>
    private static string? Caller => Environment.GetEnvironmentVariable("TRACEPARENT");

    /// <summary>Adds the command's own options, and after them those that all share.</summary>
    protected void Takes(params IEnumerable<Option> own) => this.AddAll([.. own, wait, id, format, .. service.ForMqtt]);

    /// <summary>The command, with its values as they were typed: they are read as in any other.</summary>
    protected abstract JsonObject Compose(ParseResult parsed);

    /// <summary>The flags that were given, each under its own name.</summary>
    protected static JsonObject Given(ParseResult parsed, params IEnumerable<Option<string>> flags) => new(
        flags.Where(flag => parsed.GetValue(flag) is not null)
            .Select(flag => KeyValuePair.Create(flag.Name[2..], (JsonNode?)parsed.GetValue(flag))));

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var (target, json) = (ServiceFlags.Unit(parsed.GetRequiredValue(unit)), parsed.GetValue(format) == OutputFormat.Json);
        var following = parsed.GetValue(wait) is { } text
            ? Quantity.Parse(text, QuantityRange.Time with { Max = 86400 }, wait.Name)
            : json ? 0 : 1;
        var typed = Compose(parsed);
        typed["id"] = parsed.GetValue(id) is { Length: > 0 } given ? given : $"cli-{Guid.NewGuid():N}"[..16];
        var command = CommandReader.Read(Encoding.UTF8.GetBytes(typed.ToJsonString()));

        await using var session = new ServiceSession(service.Broker(parsed));
        var message = BusMessage.Json(Topics.Commands(target), command with { Traceparent = Caller });
        await session.OpenAsync([Topics.Replies(target), Topics.Events(target, Topics.Any)], message, cancellation);
        var (reply, early) = await ReplyAsync(session, Topics.Replies(target), command.Id, cancellation);
        if (json)
        {
            await parsed.Out().WriteLineAsync(TwinJson.ToText(reply));
        }

        if (!reply.Ok)
        {
            throw new InputException($"{target}: {Spelling.Printable(reply.Error ?? "refused", 1000)}");
        }

        if (!json)
        {
            await parsed.Out().WriteLineAsync($"{target}: {command.Describe()}");
        }

        if (following > 0)
        {
            using var until = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
            until.CancelAfter(TimeSpan.FromSeconds(following));
            while ((early.TryDequeue(out var before) ? before : await session.NextAsync(until.Token)) is { } heard)
            {
                parsed.Print(heard, json);
            }
        }

        return ExitCode.Ok;
    }

    /// <returns>The reply, and the events that came before it.</returns>
    private static async Task<(CommandReply, Queue<BusMessage>)> ReplyAsync(
        ServiceSession session, string topic, string? id, CancellationToken cancellation)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        patience.CancelAfter(Patience);
        Queue<BusMessage> early = [];
        while (await session.NextAsync(patience.Token) is { } heard)
        {
            if (heard.Topic != topic)
            {
                early.Enqueue(heard);
            }
            else if (ServiceSession.Read<CommandReply>(heard) is { } reply && reply.Id == id)
            {
                return (reply, early);
            }
        }

        throw new InputException($"no service answered within {Patience.TotalSeconds} s; to try again safely, add --id {id}");
    }
}
