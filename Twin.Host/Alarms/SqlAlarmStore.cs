using System.Data.Common;
using Twin.Host.Storage;

namespace Twin.Host.Alarms;

internal sealed class SqlAlarmStore(Store store) : IAlarmStore
{
    /// <summary>On SQLite, commands wait behind these, so a flood of alarms goes in a little at a time.</summary>
    private const int ChangesAtOnce = 200;

    public async Task ApplyAsync(IReadOnlyList<AlarmChange> changes)
    {
        // The order of units is the same on every node, so that two cannot deadlock. That of one unit's changes is kept.
        foreach (var chunk in changes.OrderBy(change => change.Unit, StringComparer.Ordinal).Chunk(ChangesAtOnce))
        {
            await store.Chores.RunAsync(session => Array.ForEach(chunk, change => Apply(session, change)));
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
        return await store.Reader.RunAsync(session => session.Query(
            $"""
            SELECT id, unit, health, cause, raised_at, cleared_at, acknowledged_by, acknowledged_at FROM twin_alarms {condition}
            ORDER BY raised_at DESC, id DESC LIMIT $1 OFFSET $2
            """,
            Read, take, skip));
    }

    public Task<AlarmCounts> CountAsync() => store.Reader.RunAsync(session => session.Query(
        "SELECT COUNT(*) - COUNT(cleared_at), COUNT(*) - COUNT(acknowledged_at), COUNT(*) FROM twin_alarms",
        row => new AlarmCounts(row.GetInt32(0), row.GetInt32(1), row.GetInt32(2)))[0]);

    public Task AcknowledgeAsync(long? id, string by, DateTime at) => store.Chores.RunAsync(session => session.Run(
        """
        UPDATE twin_alarms SET acknowledged_by = $1, acknowledged_at = $2
        WHERE acknowledged_at IS NULL AND id BETWEEN $3 AND $4
        """,
        by, Schema.Stamp(at), id ?? 0, id ?? long.MaxValue));

    private static void Apply(DbSession session, AlarmChange change)
    {
        if (change.Health == Health.Ok)
        {
            session.Run(
                "UPDATE twin_alarms SET cleared_at = $2 WHERE unit = $1 AND cleared_at IS NULL",
                change.Unit, Schema.Stamp(change.At));
        }
        else
        {
            session.Run(
                """
                INSERT INTO twin_alarms (unit, health, cause, raised_at) VALUES ($1, $2, $3, $4)
                ON CONFLICT (unit) WHERE cleared_at IS NULL DO UPDATE SET health = excluded.health, cause = excluded.cause
                """,
                change.Unit, change.Health.Wire(), change.Cause, Schema.Stamp(change.At));
        }
    }

    private static Alarm Read(DbDataReader row) => new(
        row.GetInt64(0), row.GetString(1), WireName.TryParse<Health>(row.GetString(2), out var health) ? health : Health.Degraded,
        row.GetString(3), Schema.Time(row.GetInt64(4)), Time(row, 5), row.GetValue(6) as string, Time(row, 7));

    private static DateTime? Time(DbDataReader row, int column) =>
        row.IsDBNull(column) ? null : Schema.Time(row.GetInt64(column));
}
