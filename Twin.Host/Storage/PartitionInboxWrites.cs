namespace Twin.Host.Storage;

/// <summary>
/// Writes for all of this node's partition sessions at once, since each brings only a few rows and a round trip costs more than a
/// row. Only a cluster's store has such sessions, so the SQL is PostgreSQL's. False means that another node has the session.
/// </summary>
internal sealed class PartitionInboxWrites(StoreThread writer)
{
    private const string AppendSql = """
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

    private const string UpdateSql = """
        UPDATE twin_inbox_lease l SET beat = s.beat, confirmed = s.confirmed, filters = s.filters, reached = s.reached
        FROM unnest($1, $2, $3, $4, $5, $6) WITH ORDINALITY AS s (part, epoch, beat, confirmed, filters, reached, number)
        WHERE l.part = s.part AND l.epoch = s.epoch RETURNING s.number
        """;

    private readonly GroupedWrites<SessionAppend> appends = new(writer, SqlInbox.WriteLockOrder, Append);
    private readonly GroupedWrites<SessionUpdate> updates = new(writer, SqlInbox.WriteLockOrder, Update);

    public Task<bool> AppendAsync(InboxLease lease, IReadOnlyList<InboxRow> rows) =>
        appends.WriteAsync(new SessionAppend(lease, rows));

    public Task<bool> UpdateAsync(InboxLease lease, IReadOnlyList<long> donePositions) =>
        updates.WriteAsync(new SessionUpdate(lease, donePositions));

    private static List<long> Append(DbSession session, SessionAppend[] group)
    {
        var leases = group.Select(append => append.Lease).ToArray();
        var rows = group.SelectMany(append => append.Rows).ToArray();
        return session.Query(
            AppendSql,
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

    private static List<long> Update(DbSession session, SessionUpdate[] group)
    {
        var leases = group.Select(update => update.Lease).ToArray();
        var held = session.Query(
            UpdateSql,
            row => row.GetInt64(0),
            Array.ConvertAll(leases, lease => lease.Partition),
            Array.ConvertAll(leases, lease => lease.Epoch),
            Array.ConvertAll(leases, lease => lease.Beat),
            Array.ConvertAll(leases, lease => lease.Confirmed),
            Array.ConvertAll(leases, lease => string.Join('\n', lease.Filters)),
            Array.ConvertAll(leases, lease => lease.Reached));
        foreach (var number in held)
        {
            var (lease, donePositions) = group[number - 1];
            SqlInbox.RemoveDone(session, lease, donePositions);
        }

        return held;
    }

    private sealed record SessionAppend(InboxLease Lease, IReadOnlyList<InboxRow> Rows);

    private sealed record SessionUpdate(InboxLease Lease, IReadOnlyList<long> DonePositions);
}
