using System.Net;
using Twin.Actors.Fleets;
using Twin.Host.Alarms;
using Twin.Host.Formats.Alarms;
using Twin.Host.Mqtt;

namespace Twin.Host.Notifications;

/// <summary>Sends the alarms' outbox to one receiver, from the leader: in order, at least once, one message at a time.</summary>
internal sealed partial class WebhookSender(
    Receiver receiver, AlarmOutbox outbox, SqlAlarmStore store, IFleet fleet, NotificationMetrics metrics, TimeProvider clock,
    ErrorReporter errors, ILogger<WebhookSender> log)
    : BackgroundService
{
    /// <summary>More than fit into a full message of JSON. A chat message sums them up, so it can stand for more.</summary>
    private const int MaxNoticesListed = 10_000;
    private const int MaxNoticesSummedUp = 30_000;

    /// <summary>A message that is called malformed this often is dropped, or it would hold up all later ones for ever.</summary>
    private const int MaxRejections = 5;

    private static readonly TimeSpan CheckInterval = TimeSpan.FromMilliseconds(250);

    /// <summary>How long a stop waits for an answer that is on its way, so that the next start sends no repeat.</summary>
    private static readonly TimeSpan StopTimeout = TimeSpan.FromSeconds(2);

    private readonly WebhookClient client = new(receiver, clock);
    private readonly SendPacer pacer = new(clock);

    /// <summary>Lowered when the receiver says that a message is too large.</summary>
    private int maxBytes = WebhookMessage.MaxBytes;

    private long waitingCount;
    private int rejectionCount;
    private long? lastResendTimestamp;

    /// <summary>The reason that was last logged. Null while the receiver works.</summary>
    private string? failureReason;

    public override void Dispose()
    {
        client.Dispose();
        base.Dispose();
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        metrics.Observe(receiver, () => waitingCount);
        using var giveUp = new CancellationTokenSource();
        await using var stopping = stoppingToken.Register(() => giveUp.CancelAfter(StopTimeout));
        using var timer = new PeriodicTimer(CheckInterval, clock);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            if (!fleet.IsLeader())
            {
                waitingCount = 0;
                continue;
            }

            try
            {
                await SendNextAsync(giveUp.Token);
            }
            catch (FleetUnavailableException problem)
            {
                errors.Report(ErrorPlace.Webhooks, $"The alarms for {receiver.Name} wait for the store", problem);

                // The pause keeps a message that cannot be marked from going every tick.
                pacer.RecordFailure(retryAfter: null);
            }
        }
    }

    private async Task SendNextAsync(CancellationToken cancellation)
    {
        var progress = await outbox.ReadProgressAsync(receiver.Key);
        waitingCount = Math.Min(progress.Head - progress.Sent, AlarmOutbox.Capacity);
        var released = pacer.Release(progress.Sent, progress.Head);
        var upTo = progress.Sending > progress.Sent ? progress.Sending : released;
        if (!pacer.MayTry)
        {
            return;
        }

        if (upTo > progress.Sent)
        {
            await SendNoticesAsync(progress, upTo, cancellation);
        }
        else if (IsResendDue())
        {
            await ResendActiveAlarmsAsync(progress, cancellation);
        }
    }

    private async Task SendNoticesAsync(OutboxProgress progress, long upTo, CancellationToken cancellation)
    {
        var limit = receiver.Format == ReceiverFormat.Text ? MaxNoticesSummedUp : MaxNoticesListed;
        var notices = await outbox.ReadAsync(progress.Sent, upTo, limit);
        if (notices.Count == 0)
        {
            await MarkSentAsync(progress, first: upTo + 1, upTo);
            return;
        }

        var message = WebhookMessage.Compose(receiver, notices, maxBytes, clock.GetUtcNow().UtcDateTime);
        var last = notices[message.NoticeCount - 1].Position;
        var isFixed = last == progress.Sending || await outbox.TryBeginSendingAsync(receiver.Key, progress, last);
        if (!isFixed)
        {
            return;
        }

        var isDone = message.AlarmCount == 0 || await TryDeliverAsync(message, cancellation);
        if (isDone)
        {
            await MarkSentAsync(progress, notices[0].Position, last);
            pacer.RecordSuccess(message.AlarmCount);
        }
    }

    /// <summary>A gap before the first notice means that the outbox was full.</summary>
    private async Task MarkSentAsync(OutboxProgress progress, long first, long last)
    {
        await outbox.MarkSentAsync(receiver.Key, last);
        var lostCount = first - progress.Sent - 1;
        if (lostCount > 0 && progress.Head - progress.Sent > AlarmOutbox.Capacity)
        {
            metrics.Record(receiver, NotificationResult.Dropped);
            LogOverflow(receiver.Name, lostCount);
        }
    }

    private bool IsResendDue()
    {
        if (receiver.Format != ReceiverFormat.Alertmanager || !fleet.Status.IsReady)
        {
            return false;
        }

        return lastResendTimestamp is not { } last || clock.GetElapsedTime(last) >= AlertmanagerBody.ResendInterval;
    }

    private async Task ResendActiveAlarmsAsync(OutboxProgress progress, CancellationToken cancellation)
    {
        // An alarm that has changed since is left to the outbox, which must first resolve it under a former severity.
        var alarms = await store.ListAsync(AlarmQuery.Active with { UnchangedAfter = progress.Sent });
        var notices = alarms.ConvertAll(alarm => new AlarmNotice(NoticeKind.Raised, alarm));
        while (notices.Count > 0)
        {
            var offered = notices[..Math.Min(notices.Count, MaxNoticesListed)];
            var message = WebhookMessage.Compose(receiver, offered, maxBytes, clock.GetUtcNow().UtcDateTime);
            var isDone = message.AlarmCount == 0 || await TryDeliverAsync(message, cancellation);
            if (!isDone)
            {
                return;
            }

            notices.RemoveRange(0, message.NoticeCount);
        }

        pacer.RecordSuccess(alarmCount: 0);
        lastResendTimestamp = clock.GetTimestamp();
    }

    /// <returns>True if the message is done with: taken, or dropped.</returns>
    private async Task<bool> TryDeliverAsync(WebhookMessage message, CancellationToken cancellation)
    {
        if (await client.PostAsync(message.Id, message.Body, cancellation) is { } failure)
        {
            return ShouldDrop(message, failure);
        }

        metrics.Record(receiver, NotificationResult.Sent);
        LogSent(receiver.Name, message.AlarmCount);
        if (failureReason is not null)
        {
            LogRecovered(receiver.Name);

            // An Alertmanager that was away has probably restarted.
            lastResendTimestamp = null;
        }

        failureReason = null;
        rejectionCount = 0;
        return true;
    }

    /// <summary>Records a failure, and decides between a smaller message, a later attempt and giving up.</summary>
    private bool ShouldDrop(WebhookMessage message, WebhookFailure failure)
    {
        var isTooLarge = failure.Status == HttpStatusCode.RequestEntityTooLarge;
        var canShrink = isTooLarge && message.AlarmCount > 1;
        var isRejected = isTooLarge || failure.Status is HttpStatusCode.BadRequest or HttpStatusCode.UnprocessableEntity;
        if (canShrink)
        {
            maxBytes = message.Body.Length / 2;
        }
        else
        {
            rejectionCount += isRejected ? 1 : 0;
            pacer.RecordFailure(failure.RetryAfter);
        }

        if (rejectionCount >= MaxRejections)
        {
            rejectionCount = 0;
            metrics.Record(receiver, NotificationResult.Dropped);
            LogDropped(receiver.Name, message.AlarmCount, failure.Reason);
            return true;
        }

        metrics.Record(receiver, NotificationResult.Failed);
        if (failure.Reason != failureReason)
        {
            LogFailing(receiver.Name, failure.Reason);
            failureReason = failure.Reason;
        }

        return false;
    }

    [LoggerMessage(LogLevel.Debug, "The receiver {Receiver} took a message of {Count} alarms")]
    private partial void LogSent(string receiver, int count);

    [LoggerMessage(LogLevel.Warning, "The receiver {Receiver} is failing: {Reason}; trying again, and its alarms wait for it")]
    private partial void LogFailing(string receiver, string reason);

    [LoggerMessage(LogLevel.Information, "The receiver {Receiver} takes messages again")]
    private partial void LogRecovered(string receiver);

    [LoggerMessage(LogLevel.Error, "Gave up a message to the receiver {Receiver}, of {Count} alarms: {Reason} every time")]
    private partial void LogDropped(string receiver, int count, string reason);

    [LoggerMessage(LogLevel.Error, "The receiver {Receiver} fell too far behind, and has missed {Count} changes to alarms")]
    private partial void LogOverflow(string receiver, long count);
}
