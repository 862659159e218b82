using System.Threading.Channels;
using Twin.Actors.Fleets;
using Twin.Host.Commands;
using Twin.Host.Formats.Payloads;
using Twin.Host.Observability;
using Twin.Host.Parsing;

namespace Twin.Host.Mqtt.Endpoints;

/// <summary>
/// Answers <c>fleet/commands</c> on <c>fleet/replies</c>. Every node hears a command, and the one that leads takes it.
/// </summary>
internal sealed class FleetCommandTopic(IMessageBus bus, IFleet fleet, CommandDispatcher dispatcher, Instruments instruments)
    : BackgroundService
{
    public const int MaxWaiting = 1000;

    private readonly Channel<BusMessage> waiting = Channel.CreateBounded<BusMessage>(MaxWaiting);
    private IDisposable? subscription;

    public override Task StartAsync(CancellationToken cancellationToken)
    {
        instruments.Watch("fleet-commands", () => waiting.Reader.Count);
        subscription = bus.Subscribe(Topics.FleetCommands, HearAsync);
        return base.StartAsync(cancellationToken);
    }

    public override Task StopAsync(CancellationToken cancellationToken)
    {
        subscription?.Dispose();
        return base.StopAsync(cancellationToken);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        await foreach (var message in waiting.Reader.ReadAllAsync(stoppingToken))
        {
            await ReplyAsync(await AnswerAsync(message).WaitAsync(stoppingToken), stoppingToken);
        }
    }

    private ValueTask HearAsync(BusMessage message)
    {
        if (!message.Retain && fleet.Leads() && !waiting.Writer.TryWrite(message with { Payload = message.Payload.ToArray() }))
        {
            // Not awaited: an outside broker's acknowledgement comes in behind the message that is being handled.
            _ = ReplyAsync(
                Refuse(message, RefusalReason.Unavailable, $"{MaxWaiting} fleet commands are waiting; try again later"), default);
        }

        return ValueTask.CompletedTask;
    }

    private async Task<FleetReply> AnswerAsync(BusMessage message)
    {
        try
        {
            var (command, select) = CommandReader.ReadFleet(message.Payload.Span);
            return await dispatcher.SendToFleetAsync(
                RequestChannel.Mqtt, command with { Traceparent = message.Traceparent ?? command.Traceparent }, select);
        }
        catch (InputException problem)
        {
            return Refuse(message, RefusalReason.Invalid, problem.Message);
        }
    }

    private FleetReply Refuse(BusMessage message, RefusalReason reason, string error)
    {
        instruments.Refused(RequestChannel.Mqtt, reason);
        return new FleetReply(CommandReader.IdOf(message.Payload.Span), Ok: false, Selected: 0, Applied: 0, error);
    }

    private Task ReplyAsync(FleetReply reply, CancellationToken cancellation) =>
        bus.PublishAsync(BusMessage.Json(Topics.FleetReplies, reply), cancellation);
}
