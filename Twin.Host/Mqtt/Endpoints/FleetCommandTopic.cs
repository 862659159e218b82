using System.Threading.Channels;
using Twin.Actors.Fleets;
using Twin.Host.Commands;
using Twin.Host.Formats.Payloads;
using Twin.Host.Observability;

namespace Twin.Host.Mqtt.Endpoints;

/// <summary>
/// Runs the commands on <c>fleet/commands</c> one after another, and answers each on <c>fleet/replies</c>. Every node of a
/// cluster receives a command, and only the leader runs it.
/// </summary>
internal sealed class FleetCommandTopic(IMessageBus bus, IFleet fleet, CommandDispatcher dispatcher, Instruments instruments)
    : BackgroundService
{
    private const int MaxQueued = 1000;

    /// <summary>A fleet command can take long and a bus handler must be quick, so the commands wait here.</summary>
    private readonly Channel<BusMessage> queue = Channel.CreateBounded<BusMessage>(MaxQueued);
    private IDisposable? subscription;

    public override Task StartAsync(CancellationToken cancellationToken)
    {
        instruments.ObserveQueue("fleet-commands", () => queue.Reader.Count);
        subscription = bus.Subscribe(Topics.FleetCommands, OnCommandMessage);
        return base.StartAsync(cancellationToken);
    }

    public override Task StopAsync(CancellationToken cancellationToken)
    {
        subscription?.Dispose();
        return base.StopAsync(cancellationToken);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        await foreach (var message in queue.Reader.ReadAllAsync(stoppingToken))
        {
            var reply = await RunCommandAsync(message).WaitAsync(stoppingToken);
            await PublishReplyAsync(reply, stoppingToken);
        }
    }

    private ValueTask OnCommandMessage(BusMessage message)
    {
        // A retained command would be run again at every start.
        if (message.Retain || !fleet.IsLeader())
        {
            return ValueTask.CompletedTask;
        }

        // The payload is the sender's memory, and the queue keeps it past this call.
        var copy = message with { Payload = message.Payload.ToArray() };
        var isQueued = queue.Writer.TryWrite(copy);
        if (!isQueued)
        {
            var refusal = Refuse(message, RefusalReason.Unavailable, $"{MaxQueued} fleet commands are waiting; try again later");

            // Not awaited: a handler must not wait for an outside broker's acknowledgement.
            _ = PublishReplyAsync(refusal, CancellationToken.None);
        }

        return ValueTask.CompletedTask;
    }

    private async Task<FleetReply> RunCommandAsync(BusMessage message)
    {
        try
        {
            var (command, selection) = CommandReader.ReadFleetCommand(message.Payload.Span);
            var traced = command with { Traceparent = message.Traceparent ?? command.Traceparent };
            return await dispatcher.SendToFleetAsync(RequestChannel.Mqtt, traced, selection);
        }
        catch (InputException problem)
        {
            return Refuse(message, RefusalReason.Invalid, problem.Message);
        }
    }

    /// <summary>Counts a refusal, and makes its reply.</summary>
    private FleetReply Refuse(BusMessage message, RefusalReason reason, string error)
    {
        instruments.RecordRefusal(RequestChannel.Mqtt, reason);
        return new FleetReply(CommandReader.FindId(message.Payload.Span), Ok: false, Selected: 0, Applied: 0, error);
    }

    private Task PublishReplyAsync(FleetReply reply, CancellationToken cancellation) =>
        bus.PublishAsync(BusMessage.CreateJson(Topics.FleetReplies, reply), cancellation);
}
