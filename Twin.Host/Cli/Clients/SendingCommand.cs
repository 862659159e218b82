using System.CommandLine;
using System.Text;
using System.Text.Json.Nodes;
using Twin.Actors.Studies.Scenarios;
using Twin.Host.Formats.Payloads;
using Twin.Host.Mqtt;

namespace Twin.Host.Cli.Clients;

/// <summary>
/// What <c>inject</c>, <c>clear</c>, <c>set</c> and <c>advance</c> share: send one command to a unit over MQTT, wait for its
/// reply, and print the events that follow.
/// </summary>
internal abstract class SendingCommand : Command
{
    private const int GeneratedIdLength = 16;
    private const int MaxErrorLength = 1000;

    private static readonly TimeSpan ReplyTimeout = TimeSpan.FromSeconds(30);
    private static readonly QuantityRange WaitRange = QuantityRange.Time with { Max = TimeSpan.SecondsPerDay };

    private readonly Argument<string> unitArgument = new("UNIT") { Description = "The unit's id" };

    private readonly Option<string> waitFlag =
        Flag.Text("--wait", "TIME", "How long to show the events that follow [default: 1s; 0 with JSON]");

    private readonly Option<string> idFlag =
        Flag.Text("--id", "ID", "The command's id; sent again with the same one, it is applied once");

    private readonly Option<string> expiresFlag =
        Flag.Text("--expires", "TIME", "How long from now the command may still be applied, if it has to wait");

    private readonly Option<OutputFormat> formatFlag = Flag.Format(OutputFormat.Json);
    private readonly ServiceFlags serviceFlags = new();

    protected SendingCommand(string name, string description)
        : base(name, description)
    {
        Add(unitArgument);
        SetAction(RunAsync);
    }

    /// <summary>A subclass adds these after its own options, so that the help lists the subclass's options first.</summary>
    protected IEnumerable<Option> SharedOptions => [waitFlag, idFlag, expiresFlag, formatFlag, .. serviceFlags.MqttClientOptions];

    /// <summary>The command's payload, with each value as the text that was typed.</summary>
    protected abstract JsonObject BuildPayload(ParseResult parsed);

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var unitId = ServiceFlags.ValidateUnitId(parsed.GetRequiredValue(unitArgument));
        var format = parsed.GetValue(formatFlag);
        var waitSeconds = ReadWaitSeconds(parsed, format);
        var command = ReadCommand(parsed);

        await using var session = new ServiceSession(serviceFlags.ReadBrokerAddress(parsed));
        await session.OpenAsync(
            [Topics.Replies(unitId), Topics.Events(unitId, Topics.Any)], CreateMessage(unitId, command), cancellation);
        var earlyEvents = new List<BusMessage>();
        var reply = await ReceiveReplyAsync(session, unitId, command.Id, earlyEvents, cancellation);

        ReportReply(parsed, format, unitId, command, reply);
        if (reply.State is { } steppedState)
        {
            // A stepped unit's reply holds all that follows from the command.
            ReportStep(parsed, format, steppedState, reply);
        }
        else if (waitSeconds > 0)
        {
            using var wait = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
            wait.CancelAfter(TimeSpan.FromSeconds(waitSeconds));
            var printer = new LiveMessagePrinter(parsed, format);
            earlyEvents.ForEach(message => printer.TryPrint(message));
            while (await session.ReceiveAsync(wait.Token) is { } message)
            {
                printer.TryPrint(message);
            }
        }

        return ExitCode.Ok;
    }

    private double ReadWaitSeconds(ParseResult parsed, OutputFormat format)
    {
        if (parsed.GetValue(waitFlag) is { } text)
        {
            return Quantity.Parse(text, WaitRange, waitFlag.Name);
        }

        return format == OutputFormat.Json ? 0 : 1;
    }

    /// <summary>
    /// The payload goes through the service's own reader, so the flags take the same units and give the same errors.
    /// </summary>
    private UnitCommand ReadCommand(ParseResult parsed)
    {
        var payload = BuildPayload(parsed);
        var givenId = parsed.GetValue(idFlag);
        payload["id"] = string.IsNullOrEmpty(givenId) ? GenerateId() : givenId;
        if (parsed.GetValue(expiresFlag) is { } span)
        {
            payload["expires"] = DateTime.UtcNow.AddSeconds(Quantity.Parse(span, WaitRange, expiresFlag.Name));
        }

        return CommandReader.Read(Encoding.UTF8.GetBytes(payload.ToJsonString()));
    }

    private static string GenerateId() => $"cli-{Guid.NewGuid():N}"[..GeneratedIdLength];

    private static BusMessage CreateMessage(string unitId, UnitCommand command)
    {
        // OpenTelemetry passes the trace of the calling script or CI job to a process in this variable.
        var traceparent = Environment.GetEnvironmentVariable("TRACEPARENT");
        return BusMessage.CreateJson(Topics.Commands(unitId), command with { Traceparent = traceparent });
    }

    /// <summary>Waits for the reply with the command's id. Replies to other clients' commands are skipped.</summary>
    /// <param name="earlyEvents">Receives the events that arrive before the reply.</param>
    private static async Task<CommandReply> ReceiveReplyAsync(
        ServiceSession session, string unitId, string? commandId, List<BusMessage> earlyEvents, CancellationToken cancellation)
    {
        var replyTopic = Topics.Replies(unitId);
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        timeout.CancelAfter(ReplyTimeout);
        while (await session.ReceiveAsync(timeout.Token) is { } message)
        {
            if (message.Topic != replyTopic)
            {
                earlyEvents.Add(message);
                continue;
            }

            var reply = ServiceSession.ReadPayloadOrNull<CommandReply>(message);
            if (reply is not null && reply.Id == commandId)
            {
                return reply;
            }
        }

        throw new InputException(
            $"no service answered within {ReplyTimeout.TotalSeconds} s, though a broker may keep the command for it; "
            + $"to try again safely, add --id {commandId}");
    }

    private static void ReportStep(ParseResult parsed, OutputFormat format, UnitState state, CommandReply reply)
    {
        if (format == OutputFormat.Json)
        {
            return;
        }

        var output = parsed.Out();
        foreach (var unitEvent in reply.Events ?? [])
        {
            var description = Spelling.Printable(unitEvent.Describe(), MaxErrorLength);
            output.WriteLine($"{ScenarioTime.Format(unitEvent.T),14}  {description}");
        }

        if (reply.MoreEvents is { } more)
        {
            output.WriteLine($"and {more} more events");
        }

        var pins = state.Pins is { Fail1: { } fail1, Fail2: { } fail2 } ? $", FAIL1 {fail1.Wire()}, FAIL2 {fail2.Wire()}" : "";
        output.WriteLine($"{ScenarioTime.Format(state.T),14}  Now {state.Mode?.Wire()}{pins}");
    }

    /// <summary>As JSON, the reply is printed even when it is a refusal.</summary>
    /// <exception cref="InputException">The service refused the command.</exception>
    private static void ReportReply(
        ParseResult parsed, OutputFormat format, string unitId, UnitCommand command, CommandReply reply)
    {
        if (format == OutputFormat.Json)
        {
            parsed.WriteJson(reply);
        }
        else if (reply.Ok)
        {
            parsed.Out().WriteLine($"{unitId}: {command.Describe()}");
        }

        if (!reply.Ok)
        {
            throw new InputException($"{unitId}: {Spelling.Printable(reply.Error ?? "refused", MaxErrorLength)}");
        }
    }
}
