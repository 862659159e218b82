using System.Diagnostics;
using Twin.Actors.Fleets;
using Twin.Host.Commands;
using Twin.Host.Formats.Payloads;
using Twin.Host.Observability;
using Twin.Host.Parsing;

namespace Twin.Host.Mqtt.Endpoints;

/// <summary>
/// Takes the units' commands and telemetry off the bus and answers them, without waiting for one before the next.
/// </summary>
internal sealed partial class UnitInbox(
    IMessageBus bus, IFleet fleet, CommandDispatcher dispatcher, Instruments instruments, ILogger<UnitInbox> log)
    : BackgroundService
{
    /// <summary>Past this many unanswered, a request is refused; past twice as many, not even the refusal is kept.</summary>
    public const int MaxWaiting = 100_000;

    private static readonly TimeSpan Parting = TimeSpan.FromSeconds(3);

    private readonly ReplyQueue replies = new(bus);
    private IDisposable[] subscriptions = [];

    public override Task StartAsync(CancellationToken cancellationToken)
    {
        instruments.Watch("replies", () => replies.Waiting);
        subscriptions = [bus.Subscribe(Topics.Commands(Topics.Any), Take), bus.Subscribe(Topics.Telemetry(Topics.Any), Take)];
        return base.StartAsync(cancellationToken);
    }

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        Array.ForEach(subscriptions, subscription => subscription.Dispose());
        await Task.WhenAll(replies.CloseAsync(), ExecuteTask ?? Task.CompletedTask)
            .WaitAsync(Parting, cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await base.StopAsync(cancellationToken);
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken) => replies.RunAsync(stoppingToken);

    private ValueTask Take(BusMessage message)
    {
        // A retained command would be obeyed again at every start. In a cluster every node hears, and the unit's own acts.
        if (UnitTopic.Of(message.Topic) is not { } topic || (message.Retain && topic.Leaf == UnitTopic.Commands)
            || !fleet.Hosts(topic.Unit))
        {
            return default;
        }

        if (replies.Waiting < 2 * MaxWaiting)
        {
            replies.Add(message.Topic, AnswerAsync(topic, message));
        }
        else
        {
            instruments.Refused(RequestChannel.Mqtt, RefusalReason.Unavailable);
        }

        return default;
    }

    private async Task<BusMessage?> AnswerAsync(UnitTopic topic, BusMessage message)
    {
        var (isCommand, trace) = (topic.Leaf == UnitTopic.Commands, Valid(message.Traceparent));
        string? error;
        try
        {
            if (replies.Waiting >= MaxWaiting)
            {
                instruments.Refused(RequestChannel.Mqtt, RefusalReason.Unavailable);
                error = "the service is too busy; try again";
            }
            else if (isCommand)
            {
                var command = CommandReader.Read(message.Payload.Span);
                trace ??= Valid(command.Traceparent);
                command = command with { Traceparent = trace };
                error = ErrorOf(await dispatcher.SendAsync(RequestChannel.Mqtt, topic.Unit, command));
            }
            else
            {
                var sample = TelemetryReader.Read(message.Payload.Span);
                error = ErrorOf(await dispatcher.ReportAsync(RequestChannel.Mqtt, topic.Unit, sample));
            }
        }
        catch (InputException problem)
        {
            instruments.Refused(RequestChannel.Mqtt, RefusalReason.Invalid);
            error = problem.Message;
        }
        catch (Exception problem)
        {
            LogFailed(problem, message.Topic);
            error = "the service failed to handle this; its log says why";
        }

        // A sample is answered only when it is refused.
        var reply = isCommand ? new CommandReply(CommandReader.IdOf(message.Payload.Span), error is null, error)
            : error is null ? null
            : new CommandReply(null, false, $"telemetry: {error}");
        return reply is null ? null : BusMessage.Json(Topics.Replies(topic.Unit), reply) with { Traceparent = trace };
    }

    private static string? ErrorOf(FleetResult verdict) => verdict.Ok ? null : verdict.Error ?? "it was refused";

    private static string? Valid(string? traceparent) => ActivityContext.TryParse(traceparent, null, out _) ? traceparent : null;

    [LoggerMessage(LogLevel.Error, "A message on {Topic} failed")]
    private partial void LogFailed(Exception problem, string topic);
}
