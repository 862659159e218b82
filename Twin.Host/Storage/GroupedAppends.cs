using System.Collections.Concurrent;

namespace Twin.Host.Storage;

/// <summary>
/// Stores the messages of all this node's partition sessions in one statement, since each session brings only a few at a time
/// and a round trip costs more than a row. Only a cluster's store has such sessions, so the SQL is PostgreSQL's.
/// </summary>
internal sealed class GroupedAppends(JournalStore store)
{
    private const string Sql = """
        WITH held AS (
          UPDATE twin_inbox_lease l SET head = s.head, split = s.split, place = s.place
          FROM unnest($1, $2, $3, $4, $5) WITH ORDINALITY AS s (part, epoch, head, split, place, number)
          WHERE l.part = s.part AND l.epoch = s.epoch RETURNING s.number),
        stored AS (
          INSERT INTO twin_inbox
          SELECT position, packet_id, topic, payload, arrived_at, expiry, traceparent, retain, 0, place
          FROM unnest($6, $7, $8, $9, $10, $11, $12, $13, $14, $15)
            AS r (number, position, packet_id, topic, payload, arrived_at, expiry, traceparent, retain, place)
          WHERE number IN (SELECT number FROM held) ON CONFLICT DO NOTHING)
        SELECT number FROM held
        """;

    private readonly ConcurrentQueue<WaitingAppend> waiting = new();

    /// <summary>1 while a loop writes what is waiting.</summary>
    private int isWriting;

    /// <returns>False if another node has claimed the session.</returns>
    public Task<bool> AppendAsync(InboxLease lease, IReadOnlyList<InboxRow> rows)
    {
        var stored = new TaskCompletionSource<bool>(TaskCreationOptions.RunContinuationsAsynchronously);
        waiting.Enqueue(new WaitingAppend(lease, rows, stored));
        _ = WriteWaitingAsync();
        return stored.Task;
    }

    /// <returns>The appends whose lease still holds, numbered from 1.</returns>
    private static List<long> Write(DbSession session, List<WaitingAppend> group)
    {
        var leases = group.Select(append => append.Lease).ToArray();
        var rows = group.SelectMany(append => append.Rows).ToArray();
        return session.Query(
            Sql,
            row => row.GetInt64(0),
            Array.ConvertAll(leases, lease => lease.Partition),
            Array.ConvertAll(leases, lease => lease.Epoch),
            Array.ConvertAll(leases, lease => lease.Head),
            Array.ConvertAll(leases, lease => lease.Split),
            Array.ConvertAll(leases, lease => lease.Place),
            group.SelectMany((append, index) => Enumerable.Repeat(index + 1L, append.Rows.Count)).ToArray(),
            Array.ConvertAll(rows, row => row.Position),
            Array.ConvertAll(rows, row => row.PacketId),
            Array.ConvertAll(rows, row => row.Topic),
            Array.ConvertAll(rows, row => row.Payload),
            Array.ConvertAll(rows, row => JournalSchema.ToUnixMicroseconds(row.ArrivedAt)),
            Array.ConvertAll(rows, row => row.ExpirySeconds),
            Array.ConvertAll(rows, row => row.Traceparent?.Replace('\0', '\uFFFD')),
            Array.ConvertAll(rows, row => row.Retain ? 1 : 0),
            Array.ConvertAll(rows, row => row.Place));
    }

    private async Task WriteWaitingAsync()
    {
        while (!waiting.IsEmpty)
        {
            var wasWriting = Interlocked.Exchange(ref isWriting, 1) == 1;
            if (wasWriting)
            {
                return;
            }

            await WriteGroupAsync();
            Interlocked.Exchange(ref isWriting, 0);
        }
    }

    private async Task WriteGroupAsync()
    {
        List<WaitingAppend> group = [];
        while (waiting.TryDequeue(out var append))
        {
            group.Add(append);
        }

        try
        {
            var held = await store.Writer.RunAsync(session => Write(session, group), SqlInbox.WriteLockOrder);
            foreach (var (index, append) in group.Index())
            {
                append.Stored.SetResult(held.Contains(index + 1));
            }
        }
        catch (Exception problem)
        {
            group.ForEach(append => append.Stored.SetException(problem));
        }
    }

    private sealed record WaitingAppend(InboxLease Lease, IReadOnlyList<InboxRow> Rows, TaskCompletionSource<bool> Stored);
}
