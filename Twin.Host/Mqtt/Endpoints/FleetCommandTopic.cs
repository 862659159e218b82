using Twin.Actors.Fleets;
using Twin.Host.Commands;
using Twin.Host.Formats.Payloads;
using Twin.Host.Observability;

namespace Twin.Host.Mqtt.Endpoints;

/// <summary>Runs the commands on <c>fleet/commands</c> one after another, and answers each on <c>fleet/replies</c>.</summary>
internal sealed class FleetCommandTopic(
    IMessageBus bus, CommandDispatcher dispatcher, RequestOrder order, Instruments instruments, TimeProvider clock)
    : IHostedService
{
    /// <summary>It does not bind commands from the inbox, which has a bound of its own.</summary>
    private const int MaxQueued = 1000;

    private readonly Lock gate = new();

    /// <summary>The newest command that is not from the inbox. Each waits for the one before it.</summary>
    private Task lastCommand = Task.CompletedTask;
    private int queuedCount;
    private IDisposable? subscription;

    public Task StartAsync(CancellationToken cancellationToken)
    {
        instruments.ObserveQueue("fleet-commands", () => queuedCount);
        subscription = bus.SubscribeToRequests(Topics.FleetCommands, OnCommandAsync);
        return Task.CompletedTask;
    }

    public Task StopAsync(CancellationToken cancellationToken)
    {
        subscription?.Dispose();
        return Task.CompletedTask;
    }

    private Task OnCommandAsync(BusMessage message)
    {
        // A retained command would be run again at every start.
        if (message.Retain)
        {
            return Task.CompletedTask;
        }

        var arrivedAt = clock.GetUtcNow().UtcDateTime;
        if (message.Delivery is null && queuedCount >= MaxQueued)
        {
            var error = $"{MaxQueued} fleet commands are waiting; try again later";
            return PublishReplyAsync(Refuse(message, RefusalReason.Unavailable, error));
        }

        Interlocked.Increment(ref queuedCount);
        if (message.Delivery is not null)
        {
            // A backlog is handed over all at once, so only this keeps its commands to one unit and to many in order.
            return order.RunFleetCommandAsync(() => AnswerAsync(message, arrivedAt));
        }

        // The payload is the sender's memory, and is kept past this call.
        var copy = message with { Payload = message.Payload.ToArray() };
        lock (gate)
        {
            lastCommand = AnswerAfterAsync(lastCommand, copy, arrivedAt);
            return lastCommand;
        }
    }

    private async Task AnswerAfterAsync(Task previous, BusMessage message, DateTime arrivedAt)
    {
        // The bus reports the previous command's failure. Yielding keeps this one's work off the sender's thread.
        await previous.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ForceYielding);
        await AnswerAsync(message, arrivedAt);
    }

    private async Task AnswerAsync(BusMessage message, DateTime arrivedAt)
    {
        Interlocked.Decrement(ref queuedCount);
        FleetReply reply;
        try
        {
            var (written, selection) = CommandReader.ReadFleetCommand(message.Payload.Span);
            var command = message.ApplyPropertiesTo(written, arrivedAt);
            reply = await dispatcher.SendToFleetAsync(RequestChannel.Mqtt, command, selection, message.Delivery);
        }
        catch (InputException problem)
        {
            reply = Refuse(message, RefusalReason.Invalid, problem.Message);
        }
        catch (FleetUnavailableException problem)
        {
            reply = Refuse(message, RefusalReason.Unavailable, problem.Message);
        }

        await PublishReplyAsync(reply);
    }

    /// <summary>Counts a refusal, and makes its reply.</summary>
    private FleetReply Refuse(BusMessage message, RefusalReason reason, string error)
    {
        instruments.RecordRefusal(RequestChannel.Mqtt, reason);
        return new FleetReply(CommandReader.FindId(message.Payload.Span), Ok: false, Selected: 0, Applied: 0, error);
    }

    private Task PublishReplyAsync(FleetReply reply) => bus.PublishAsync(BusMessage.CreateJson(Topics.FleetReplies, reply));
}
