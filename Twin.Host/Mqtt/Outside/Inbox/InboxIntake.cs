using Twin.Actors.Fleets;
using Twin.Host.Storage;

namespace Twin.Host.Mqtt.Outside.Inbox;

/// <summary>
/// Stores what arrives in a session, then acknowledges it, then dispatches it, all in the order of arrival. A message at QoS 0
/// keeps its turn, but is not stored.
/// </summary>
internal sealed class InboxIntake(
    InboxContext context, ISessionRole role, Admissions admissions, InboxSession session, InboxDispatcher dispatcher)
{
    /// <summary>With this many requests under way on the node, further ones wait at the broker, unacknowledged.</summary>
    private const int MaxUnderWay = 50_000;

    /// <summary>A session may have this many all the same, because the others may be waiting for it at a fleet command.</summary>
    private const int AssuredUnderWay = 100;

    private static readonly TimeSpan RetryDelay = TimeSpan.FromMilliseconds(250);

    /// <summary>What is left of this connection's messages is dropped. The broker sends it again.</summary>
    private BrokerConnection? spoiledConnection;

    /// <summary>Begins with what the last reader left undone. It returns if another node has claimed the session.</summary>
    public async Task RunAsync(List<InboxRow> stored, CancellationToken stop)
    {
        foreach (var row in stored.Where(row => !row.IsDone))
        {
            dispatcher.Dispatch(row);
        }

        while (await session.Arrivals.WaitToReadAsync(stop))
        {
            if (context.Bus.UnderWayCount >= MaxUnderWay && dispatcher.UnderWayCount >= AssuredUnderWay)
            {
                await Task.Delay(RetryDelay, stop);
                continue;
            }

            await SettleBeforeNewSplitAsync(stop);
            var batch = TakeBatch();
            var isStored = await StoreAsync([.. batch.Select(entry => entry.Row).OfType<InboxRow>()], stop);
            if (!isStored)
            {
                return;
            }

            stop.ThrowIfCancellationRequested();
            session.Split = admissions.Split;
            batch.ForEach(Dispatch);
            await AcknowledgeAsync(batch).WaitAsync(stop);
        }
    }

    /// <summary>
    /// A message that was passed over must not come again under a new split, for then two sessions would take it. So the broker
    /// must be known to have every acknowledgement first.
    /// </summary>
    private async Task SettleBeforeNewSplitAsync(CancellationToken stop)
    {
        if (!session.Arrivals.TryPeek(out var next) || !admissions.ChangesSplit(next))
        {
            return;
        }

        var isSettled = await next.Connection.TryPingAsync().WaitAsync(stop);
        if (!isSettled)
        {
            spoiledConnection = next.Connection;
        }
    }

    private List<Admission> TakeBatch()
    {
        admissions.Confirm(session.Confirmed);
        List<Admission> batch = [];
        for (var count = 0; count < role.MaxBatchSize && session.Arrivals.TryPeek(out var arrival); count++)
        {
            if (count > 0 && admissions.ChangesSplit(arrival))
            {
                break;
            }

            session.Arrivals.TryRead(out _);
            if (arrival.Connection != spoiledConnection)
            {
                batch.Add(admissions.Admit(arrival));
            }
        }

        return batch;
    }

    /// <summary>Waits out an outage of the store. False if another node has claimed the session.</summary>
    private async Task<bool> StoreAsync(List<InboxRow> rows, CancellationToken stop)
    {
        while (rows.Count > 0)
        {
            try
            {
                return await context.Store.AppendAsync(admissions.Lease, rows).WaitAsync(stop);
            }
            catch (FleetUnavailableException problem)
            {
                context.Errors.Report(ErrorPlace.Mqtt, "Commands and samples cannot be stored, and wait at the broker", problem);
                await Task.Delay(RetryDelay, stop);
            }
        }

        return true;
    }

    private void Dispatch(Admission entry)
    {
        if (entry.Row is { } row)
        {
            dispatcher.Dispatch(row);
        }
        else if (entry.Treatment == Treatment.Handle)
        {
            dispatcher.Dispatch(entry.Arrival.Message.ToBusMessage(), entry.Place);
        }
        else if (entry.Treatment == Treatment.CheckForStranger)
        {
            dispatcher.DispatchIfForStranger(entry.Arrival.Message.ToBusMessage());
        }
    }

    private async Task AcknowledgeAsync(List<Admission> batch)
    {
        foreach (var (arrival, _, row, _) in batch.Where(entry => !entry.Arrival.IsAtMostOnce))
        {
            var isSent = await arrival.Connection.TryAcknowledgeAsync(arrival.Received);
            if (isSent && row is not null)
            {
                session.RecordAcknowledged(arrival.Connection, row.Position);
            }
        }
    }
}
