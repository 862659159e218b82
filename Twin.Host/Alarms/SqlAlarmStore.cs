using System.Data.Common;
using Twin.Host.Storage;

namespace Twin.Host.Alarms;

/// <summary>Keeps alarms in the <c>twin_alarms</c> table, on SQLite or PostgreSQL.</summary>
internal sealed class SqlAlarmStore(JournalStore store) : IAlarmStore
{
    /// <summary>On SQLite, unit commands wait while alarms are written, so a flood of alarms is split up.</summary>
    private const int ChangesPerWrite = 200;

    public async Task ApplyAsync(IReadOnlyList<AlarmChange> changes)
    {
        // Every node locks units in the same order, so two cannot deadlock. The sort keeps each unit's changes in order.
        var sorted = changes.OrderBy(change => change.Unit, StringComparer.Ordinal);
        foreach (var chunk in sorted.Chunk(ChangesPerWrite))
        {
            await store.Housekeeping.RunAsync(session => ApplyAll(session, chunk));
        }
    }

    public async Task<IReadOnlyList<Alarm>> ListAsync(AlarmFilter filter, int skip = 0, int take = int.MaxValue)
    {
        var condition = filter switch
        {
            AlarmFilter.Active => "WHERE cleared_at IS NULL",
            AlarmFilter.Unacknowledged => "WHERE acknowledged_at IS NULL",
            _ => "",
        };
        var sql = $"""
            SELECT id, unit, health, cause, raised_at, cleared_at, acknowledged_by, acknowledged_at FROM twin_alarms {condition}
            ORDER BY raised_at DESC, id DESC LIMIT $1 OFFSET $2
            """;
        return await store.Reader.RunAsync(session => session.Query(sql, ReadAlarm, take, skip));
    }

    public Task<AlarmCounts> CountAsync()
    {
        // COUNT(column) leaves out the rows in which that column is null.
        const string Sql = "SELECT COUNT(*) - COUNT(cleared_at), COUNT(*) - COUNT(acknowledged_at), COUNT(*) FROM twin_alarms";
        return store.Reader.RunAsync(session => session.Query(Sql, ReadCounts)[0]);
    }

    public Task AcknowledgeAsync(long? id, string by, DateTime at)
    {
        const string Sql = """
            UPDATE twin_alarms SET acknowledged_by = $1, acknowledged_at = $2
            WHERE acknowledged_at IS NULL AND id BETWEEN $3 AND $4
            """;
        var firstId = id ?? 0;
        var lastId = id ?? long.MaxValue;
        return store.Housekeeping.RunAsync(
            session => session.Execute(Sql, by, JournalSchema.ToUnixMicroseconds(at), firstId, lastId));
    }

    private static void ApplyAll(DbSession session, AlarmChange[] changes)
    {
        foreach (var change in changes)
        {
            if (change.Health == Health.Ok)
            {
                Clear(session, change);
            }
            else
            {
                RaiseOrUpdate(session, change);
            }
        }
    }

    private static void Clear(DbSession session, AlarmChange change)
    {
        const string Sql = "UPDATE twin_alarms SET cleared_at = $2 WHERE unit = $1 AND cleared_at IS NULL";
        session.Execute(Sql, change.Unit, JournalSchema.ToUnixMicroseconds(change.At));
    }

    /// <summary>An active alarm takes the new cause, but keeps the worse health: failed, then degraded, then offline.</summary>
    private static void RaiseOrUpdate(DbSession session, AlarmChange change)
    {
        // twin_alarms is the active alarm, and excluded is the change.
        const string Sql = """
            INSERT INTO twin_alarms (unit, health, cause, raised_at) VALUES ($1, $2, $3, $4)
            ON CONFLICT (unit, name) WHERE cleared_at IS NULL DO UPDATE SET
                cause = excluded.cause,
                health = CASE
                    WHEN 'failed' IN (twin_alarms.health, excluded.health) THEN 'failed'
                    WHEN 'degraded' IN (twin_alarms.health, excluded.health) THEN 'degraded'
                    ELSE excluded.health
                END
            """;
        session.Execute(Sql, change.Unit, change.Health.Wire(), change.Cause, JournalSchema.ToUnixMicroseconds(change.At));
    }

    private static AlarmCounts ReadCounts(DbDataReader row) =>
        new(Active: row.GetInt32(0), Unacknowledged: row.GetInt32(1), All: row.GetInt32(2));

    private static Alarm ReadAlarm(DbDataReader row) => new(
        Id: row.GetInt64(0),
        Unit: row.GetString(1),
        Health: ParseHealth(row.GetString(2)),
        Cause: row.GetString(3),
        RaisedAt: JournalSchema.FromUnixMicroseconds(row.GetInt64(4)),
        ClearedAt: ReadOptionalTime(row, column: 5),
        AcknowledgedBy: row.GetValue(6) as string,
        AcknowledgedAt: ReadOptionalTime(row, column: 7));

    private static Health ParseHealth(string name) => WireName.TryParse<Health>(name, out var health) ? health : Health.Degraded;

    private static DateTime? ReadOptionalTime(DbDataReader row, int column) =>
        row.IsDBNull(column) ? null : JournalSchema.FromUnixMicroseconds(row.GetInt64(column));
}
