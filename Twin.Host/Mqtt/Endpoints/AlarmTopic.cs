using System.Collections.Concurrent;
using Twin.Actors.Fleets;
using Twin.Host.Alarms;

namespace Twin.Host.Mqtt.Endpoints;

/// <summary>
/// Publishes the alarms' outbox on <c>alarms/{unit}/{name}</c>, from the leader. Whenever the broker or the leader is new, it
/// first makes the retained topics agree with the store.
/// </summary>
internal sealed class AlarmTopic(
    AlarmOutbox outbox, SqlAlarmStore store, IFleet fleet, IMessageBus bus, MqttOptions options, TimeProvider clock,
    ErrorReporter errors)
    : BackgroundService
{
    private const int MaxBatchSize = 500;

    private static readonly TimeSpan CheckInterval = TimeSpan.FromMilliseconds(200);

    /// <summary>How long a stop waits for a batch that is on its way, so that the next start does not repeat it.</summary>
    private static readonly TimeSpan StopTimeout = TimeSpan.FromSeconds(2);

    private volatile bool mustRestore = true;

    private bool IsEmbedded => options.OutsideBroker is null;

    public override async Task StartAsync(CancellationToken cancellationToken)
    {
        // Before the service is ready, so that no subscriber takes an old alarm for a new one.
        if (IsEmbedded)
        {
            await TryRestoreAsync(cancellationToken);
        }

        await base.StartAsync(cancellationToken);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        // This node says that it is online on each new connection, after which the broker may have lost its retained topics.
        using var connections = IsEmbedded ? null : bus.Subscribe(Topics.NodeStatus(options.Node), OnNodeStatus);
        using var giveUp = new CancellationTokenSource();
        await using var stopping = stoppingToken.Register(() => giveUp.CancelAfter(StopTimeout));
        using var timer = new PeriodicTimer(CheckInterval, clock);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            if (!fleet.IsLeader())
            {
                mustRestore |= !IsEmbedded;
            }
            else if (mustRestore)
            {
                await TryRestoreAsync(stoppingToken);
            }
            else
            {
                await TryPublishOutboxAsync(stoppingToken, giveUp.Token);
            }
        }
    }

    private static BusMessage CreateMessage(UnitAlarm alarm) =>
        BusMessage.CreateJson(Topics.Alarm(alarm.Unit, alarm.Name), alarm) with { Retain = alarm.Status == AlarmStatus.Active };

    private static BusMessage CreateRemoval(string topic) => new(topic, ReadOnlyMemory<byte>.Empty) { Retain = true };

    private static BusMessage[] CreateMessages(AlarmNotice notice)
    {
        var message = CreateMessage(notice.Alarm);
        return notice.Kind == NoticeKind.Cleared ? [message, CreateRemoval(message.Topic)] : [message];
    }

    private ValueTask OnNodeStatus(BusMessage status)
    {
        mustRestore = true;
        return ValueTask.CompletedTask;
    }

    private async Task TryPublishOutboxAsync(CancellationToken stoppingToken, CancellationToken giveUp)
    {
        try
        {
            // A batch that waited for the broker could go out after the next leader's newer ones.
            while (bus.UnavailableReason is null && fleet.IsLeader() && !stoppingToken.IsCancellationRequested)
            {
                var progress = await outbox.ReadProgressAsync(AlarmOutbox.MqttReader);
                if (progress.Sent == progress.Head)
                {
                    return;
                }

                var notices = await outbox.ReadAsync(progress.Sent, progress.Head, MaxBatchSize);
                await bus.PublishAsync([.. notices.SelectMany(CreateMessages)], giveUp);
                await outbox.MarkSentAsync(AlarmOutbox.MqttReader, notices.LastOrDefault()?.Position ?? progress.Head);
            }
        }
        catch (FleetUnavailableException problem)
        {
            errors.Report(ErrorPlace.Alarms, "Alarms wait in their outbox for the store", problem);
        }
    }

    private async Task TryRestoreAsync(CancellationToken cancellation)
    {
        if (!IsEmbedded && bus.UnavailableReason is not null)
        {
            return;
        }

        mustRestore = false;
        try
        {
            await RestoreAsync(cancellation);
        }
        catch (FleetUnavailableException problem)
        {
            errors.Report(ErrorPlace.Alarms, "The alarms' retained topics wait for the store", problem);
            mustRestore = true;
        }
    }

    /// <summary>Publishes only what differs, so a broker that has kept its topics shows its subscribers no repeat.</summary>
    private async Task RestoreAsync(CancellationToken cancellation)
    {
        var retained = IsEmbedded ? [] : await CollectRetainedAsync(cancellation);
        if (!IsEmbedded && !fleet.IsLeader())
        {
            return;
        }

        // An alarm that has changed since is left to the outbox.
        var progress = await outbox.ReadProgressAsync(AlarmOutbox.MqttReader);
        var published = await store.ListAsync(AlarmQuery.Active with { UnchangedAfter = progress.Sent });
        var missing = published.Select(CreateMessage)
            .Where(message => !retained.GetValueOrDefault(message.Topic).AsSpan().SequenceEqual(message.Payload.Span));
        var keptKeys = await store.ListActiveOrChangedKeysAsync(progress.Sent);
        var keptTopics = keptKeys.Select(key => Topics.Alarm(key.Unit, key.Name));
        var stale = retained.Keys.Except(keptTopics).Select(CreateRemoval);
        foreach (var batch in missing.Concat(stale).Chunk(MaxBatchSize))
        {
            await bus.PublishAsync(batch, cancellation);
        }
    }

    /// <summary>A new subscription is sent the retained messages. MQTT does not say when they end, so it waits a while.</summary>
    private async Task<Dictionary<string, byte[]>> CollectRetainedAsync(CancellationToken cancellation)
    {
        var payloads = new ConcurrentDictionary<string, byte[]>();
        using (bus.Subscribe(Topics.Alarm(Topics.Any, Topics.Any), Remember))
        {
            await Task.Delay(MessageBusBase.ResubscribeGrace, clock, cancellation);
        }

        return payloads.Where(entry => entry.Value.Length > 0).ToDictionary();

        ValueTask Remember(BusMessage message)
        {
            payloads[message.Topic] = message.Payload.ToArray();
            return ValueTask.CompletedTask;
        }
    }
}
