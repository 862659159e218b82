using Twin.Actors.Fleets;
using Twin.Host.Storage;

namespace Twin.Host.Mqtt.Outside.Inbox;

/// <summary>
/// Stores what arrives in the fleet's session, then acknowledges it, then dispatches it, all in the order of arrival. A message
/// at QoS 0 keeps its place, but is not stored.
/// </summary>
internal sealed class InboxIntake(InboxContext context, InboxLease lease, InboxSession session, InboxDispatcher dispatcher)
{
    private const int MaxBatchSize = 1000;

    /// <summary>With this many requests under way, further ones are left unacknowledged, and so wait at the broker.</summary>
    private const int MaxUnderWay = 50_000;

    private static readonly TimeSpan RetryDelay = TimeSpan.FromMilliseconds(250);

    private long head = lease.Head;
    private BrokerConnection? lastConnection;

    /// <summary>Begins with what the last reader left undone. It returns if another node has claimed the inbox.</summary>
    public async Task RunAsync(List<InboxRow> stored, CancellationToken stop)
    {
        var receipts = new Receipts(stored.Where(row => row.Position > lease.Confirmed));
        foreach (var row in stored.Where(row => !row.IsDone))
        {
            dispatcher.Dispatch(row);
        }

        while (await session.Arrivals.WaitToReadAsync(stop))
        {
            if (dispatcher.UnderWayCount >= MaxUnderWay)
            {
                await Task.Delay(RetryDelay, stop);
                continue;
            }

            var batch = TakeBatch(receipts);
            var isStored = await StoreAsync([.. batch.Select(entry => entry.Row).OfType<InboxRow>()], stop);
            if (!isStored)
            {
                return;
            }

            stop.ThrowIfCancellationRequested();
            batch.ForEach(Dispatch);
            await AcknowledgeAsync(batch).WaitAsync(stop);
        }
    }

    private List<Admission> TakeBatch(Receipts receipts)
    {
        receipts.Confirm(session.Confirmed);
        List<Admission> batch = [];
        while (batch.Count < MaxBatchSize && session.Arrivals.TryRead(out var arrival))
        {
            if (arrival.Connection != lastConnection)
            {
                lastConnection = arrival.Connection;
                receipts.BeginConnection();
            }

            batch.Add(Admit(arrival, receipts));
        }

        return batch;
    }

    private Admission Admit(Arrival arrival, Receipts receipts)
    {
        var message = arrival.Message;
        var isWanted = !arrival.IsOldRetained && context.Bus.Requests.Wants(message.Topic, message.SubscriptionIdentifiers ?? []);
        if (!isWanted || arrival.IsAtMostOnce)
        {
            return new Admission(arrival, Row: null, isWanted);
        }

        var row = arrival.ToRow(head + 1);
        var isRepeat = message.Dup && receipts.TakeRepeat(row);
        if (isRepeat)
        {
            return new Admission(arrival, Row: null, IsWanted: false);
        }

        head++;
        receipts.Add(row);
        return new Admission(arrival, row, IsWanted: true);
    }

    /// <summary>Waits out an outage of the store. False if another node has claimed the inbox.</summary>
    private async Task<bool> StoreAsync(List<InboxRow> rows, CancellationToken stop)
    {
        while (rows.Count > 0)
        {
            try
            {
                return await context.Store.AppendAsync(lease.Epoch, rows).WaitAsync(stop);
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
        else if (entry.IsWanted)
        {
            dispatcher.Dispatch(entry.Arrival.Message.ToBusMessage());
        }
    }

    private async Task AcknowledgeAsync(List<Admission> batch)
    {
        foreach (var (arrival, row, _) in batch.Where(entry => !entry.Arrival.IsAtMostOnce))
        {
            var isSent = await arrival.Connection.TryAcknowledgeAsync(arrival.Received);
            if (isSent && row is not null)
            {
                session.RecordAcknowledged(arrival.Connection, row.Position);
            }
        }
    }

    /// <summary>An arrival, and its row if it is to be stored.</summary>
    private sealed record Admission(Arrival Arrival, InboxRow? Row, bool IsWanted);
}
