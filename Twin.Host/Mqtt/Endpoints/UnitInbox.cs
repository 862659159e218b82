using System.Diagnostics;
using Twin.Actors.Fleets;
using Twin.Host.Commands;
using Twin.Host.Formats.Payloads;
using Twin.Host.Mqtt.Devices;
using Twin.Host.Observability;

namespace Twin.Host.Mqtt.Endpoints;

/// <summary>
/// Takes the units' commands and telemetry off the bus, and answers on their <c>replies</c>. Each request is dispatched as it
/// arrives, which keeps a unit's in order, and the next does not wait for its result.
/// </summary>
internal sealed class UnitInbox(
    IMessageBus bus,
    CommandDispatcher dispatcher,
    DeviceInbox devices,
    Instruments instruments,
    ErrorReporter errors,
    TimeProvider clock)
    : BackgroundService
{
    /// <summary>With this many requests unanswered, the next is refused.</summary>
    public const int MaxPendingRequests = 100_000;

    /// <summary>A refusal waits its turn too. With this many replies pending, a request is dropped with none.</summary>
    private const int MaxPendingReplies = 2 * MaxPendingRequests;

    /// <summary>How long a stop waits for the last replies to go out.</summary>
    private static readonly TimeSpan StopTimeout = TimeSpan.FromSeconds(3);

    private readonly ReplyQueue replies = new(bus);
    private IDisposable? commandSubscription;
    private IDisposable? telemetrySubscription;

    public override Task StartAsync(CancellationToken cancellationToken)
    {
        instruments.ObserveQueue("replies", () => replies.PendingCount);
        commandSubscription = bus.SubscribeToRequests(Topics.Commands(Topics.Any), OnRequestAsync);
        telemetrySubscription = bus.SubscribeToRequests(Topics.Telemetry(Topics.Any), OnTelemetryAsync);
        return base.StartAsync(cancellationToken);
    }

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        commandSubscription?.Dispose();
        telemetrySubscription?.Dispose();
        var allPublished = Task.WhenAll(replies.CloseAsync(), ExecuteTask ?? Task.CompletedTask);
        await errors.WaitForEndAsync(
            allPublished.WaitAsync(StopTimeout, cancellationToken), ErrorPlace.Mqtt, "The last replies were not published");
        await base.StopAsync(cancellationToken);
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken) => replies.RunAsync(stoppingToken);

    /// <summary>Every command is answered, and a sample only when it is refused.</summary>
    private static BusMessage? CreateReply(UnitTopic topic, BusMessage request, string? error, string? traceparent)
    {
        CommandReply reply;
        if (topic.Leaf == UnitTopic.Commands)
        {
            reply = new CommandReply(CommandReader.FindId(request.Payload.Span), Ok: error is null, error);
        }
        else if (error is not null)
        {
            reply = new CommandReply(Id: null, Ok: false, $"telemetry: {error}");
        }
        else
        {
            return null;
        }

        return BusMessage.CreateJson(Topics.Replies(topic.Unit), reply) with { Traceparent = traceparent };
    }

    private static string? GetError(FleetResult result)
    {
        if (result.IsSuccess)
        {
            return null;
        }

        return result.Error ?? "it was refused";
    }

    private static string? KeepIfValid(string? traceparent) =>
        ActivityContext.TryParse(traceparent, traceState: null, out _) ? traceparent : null;

    private Task OnTelemetryAsync(BusMessage message)
    {
        var isMapped = UnitTopic.Parse(message.Topic) is { } topic && devices.MapsOwnTopic(topic.Unit);
        return isMapped ? devices.ReadAsync(message) : OnRequestAsync(message);
    }

    private Task OnRequestAsync(BusMessage message)
    {
        // A retained command would be applied again at every start.
        if (UnitTopic.Parse(message.Topic) is not { } topic || (message.Retain && topic.Leaf == UnitTopic.Commands))
        {
            return Task.CompletedTask;
        }

        if (replies.PendingCount >= MaxPendingReplies)
        {
            instruments.RecordRefusal(RequestChannel.Mqtt, RefusalReason.Unavailable);
            return Task.CompletedTask;
        }

        return replies.AddAsync(message.Topic, HandleAsync(topic, message));
    }

    /// <returns>The reply, if there is to be one. It never fails, as <see cref="ReplyQueue"/> requires.</returns>
    private async Task<BusMessage?> HandleAsync(UnitTopic topic, BusMessage message)
    {
        var traceparent = KeepIfValid(message.Traceparent);
        string? error;
        try
        {
            if (replies.PendingCount >= MaxPendingRequests)
            {
                instruments.RecordRefusal(RequestChannel.Mqtt, RefusalReason.Unavailable);
                error = "the service is too busy; try again";
            }
            else if (topic.Leaf == UnitTopic.Commands)
            {
                // The MQTT 5 user property comes before the payload's field.
                var command = CommandReader.Read(message.Payload.Span);
                traceparent ??= KeepIfValid(command.Traceparent);
                var traced = message.ApplyPropertiesTo(command, clock.GetUtcNow().UtcDateTime) with { Traceparent = traceparent };
                var result = message.IsForStranger
                    ? dispatcher.RefuseAsUnknown(RequestChannel.Mqtt, topic.Unit, traced)
                    : await dispatcher.SendAsync(RequestChannel.Mqtt, topic.Unit, traced, message.Delivery);
                if (result.Reply is { } steppedReply)
                {
                    return BusMessage.CreateJson(Topics.Replies(topic.Unit), steppedReply) with { Traceparent = traceparent };
                }

                error = GetError(result);
            }
            else
            {
                var reported = dispatcher.ReportPayloadAsync(RequestChannel.Mqtt, topic.Unit, message.Payload, message.Delivery);
                error = GetError(await reported);
            }
        }
        catch (InputException problem)
        {
            instruments.RecordRefusal(RequestChannel.Mqtt, RefusalReason.Invalid);
            error = problem.Message;
        }
        catch (OperationCanceledException) when (message.Delivery is { Abandoned.IsCancellationRequested: true })
        {
            // The inbox's next reader answers it.
            return null;
        }
        catch (Exception problem)
        {
            errors.ReportUnexpected(ErrorPlace.Mqtt, $"A message on {Spelling.Printable(message.Topic)} failed", problem);
            error = "the service failed to handle this; its log says why";
        }

        return CreateReply(topic, message, error, traceparent);
    }
}
