using System.Data.Common;
using Twin.Host.Storage;

namespace Twin.Host.Alarms;

/// <summary>Changes alarms inside a transaction, and puts a notice of each real change into the outbox.</summary>
internal sealed class AlarmWriter
{
    private readonly DbSession session;
    private readonly Func<DbDataReader, UnitAlarm> readAlarm;

    /// <summary>The position of the outbox's last notice.</summary>
    private long head;

    private AlarmWriter(DbSession session, Func<DbDataReader, UnitAlarm> readAlarm, long head)
    {
        this.session = session;
        this.readAlarm = readAlarm;
        this.head = head;
    }

    /// <summary>
    /// Does the work under the lock of the outbox's head. So the nodes of a cluster take turns: no two make the same change, and
    /// notices are committed in the order of their positions.
    /// </summary>
    public static void Write(DbSession session, Func<DbDataReader, UnitAlarm> readAlarm, Action<AlarmWriter> work)
    {
        var head = session.QueryNumber("UPDATE twin_alarm_head SET position = position RETURNING position") ?? 0;
        var writer = new AlarmWriter(session, readAlarm, head);
        work(writer);
        session.Execute("UPDATE twin_alarm_head SET position = $1", writer.head);
        session.Execute("DELETE FROM twin_alarm_outbox WHERE position <= $1", writer.head - AlarmOutbox.Capacity);
    }

    public void Apply(AlarmChange change)
    {
        const string Sql = $"{AlarmRows.Select} WHERE unit = $1 AND name = $2 AND cleared_at IS NULL";
        var active = session.Query(Sql, readAlarm, change.Key.Unit, change.Key.Name).FirstOrDefault();
        switch (change)
        {
            case RaiseAlarm raise when active is null:
                Raise(raise);
                break;
            case RaiseAlarm { Health: not null } raise:
                UpdateHealth(active, raise);
                break;
            case ClearAlarm when active is not null:
                Clear(active, change.At);
                break;
        }
    }

    /// <summary>The first acknowledgement stands.</summary>
    public void Acknowledge(long id, string by, DateTime at)
    {
        const string Sql = $"{AlarmRows.Select} WHERE id = $1 AND acknowledged_at IS NULL";
        if (session.Query(Sql, readAlarm, id) is not [var alarm])
        {
            return;
        }

        var acknowledged = alarm with { Acknowledged = RoundAsStored(at), AcknowledgedBy = by };
        if (alarm.Status == AlarmStatus.Active)
        {
            AddNotice(new AlarmNotice(NoticeKind.Updated, acknowledged));
        }

        Save(acknowledged);
    }

    private static DateTime RoundAsStored(DateTime time) =>
        JournalSchema.FromUnixMicroseconds(JournalSchema.ToUnixMicroseconds(time));

    private static long? ToStoredTime(DateTime? time) => time is { } known ? JournalSchema.ToUnixMicroseconds(known) : null;

    /// <summary>Failed is worse than degraded, and degraded is worse than offline.</summary>
    private static Health? ChooseWorse(Health? one, Health? other)
    {
        if (one == Health.Failed || other == Health.Failed)
        {
            return Health.Failed;
        }

        return one == Health.Degraded ? one : other;
    }

    private void Raise(RaiseAlarm raise)
    {
        const string Sql = """
            INSERT INTO twin_alarms (unit, name, severity, health, cause, labels, raised_at, position)
            VALUES ($1, $2, $3, $4, $5, $6, $7, $8) RETURNING id
            """;
        var alarm = new UnitAlarm
        {
            Unit = raise.Key.Unit,
            Name = raise.Key.Name,
            Severity = raise.Severity,
            Health = raise.Health,
            Message = raise.Message,
            Labels = raise.Labels ?? ImmutableSortedDictionary<string, string>.Empty,
            Raised = RoundAsStored(raise.At),
        };
        var id = session.QueryNumber(
            Sql, alarm.Unit, alarm.Name, alarm.Severity.Wire(), alarm.Health?.Wire() ?? "", alarm.Message,
            TwinJson.ToText(alarm.Labels), ToStoredTime(alarm.Raised), head + 1);
        AddNotice(new AlarmNotice(NoticeKind.Raised, alarm with { Id = id ?? 0 }));
    }

    private void UpdateHealth(UnitAlarm active, RaiseAlarm raise)
    {
        var isWorse = raise.Severity > active.Severity;
        var updated = active with
        {
            Message = raise.Message,
            Health = ChooseWorse(active.Health, raise.Health),
            Severity = isWorse ? raise.Severity : active.Severity,
        };
        if (updated == active)
        {
            return;
        }

        var notice = new AlarmNotice(NoticeKind.Updated, updated);
        AddNotice(isWorse ? notice with { Kind = NoticeKind.Escalated, FormerSeverity = active.Severity } : notice);
        Save(updated);
    }

    private void Clear(UnitAlarm active, DateTime at)
    {
        // Another node's clock may have raised it, and Alertmanager refuses an alert that ends before it starts.
        var clearedAt = at > active.Raised ? RoundAsStored(at) : active.Raised;
        var cleared = active with { Status = AlarmStatus.Cleared, Cleared = clearedAt };
        AddNotice(new AlarmNotice(NoticeKind.Cleared, cleared));
        Save(cleared);
    }

    private void AddNotice(AlarmNotice notice)
    {
        head++;
        session.Execute("INSERT INTO twin_alarm_outbox VALUES ($1, $2)", head, TwinJson.ToText(notice));
    }

    private void Save(UnitAlarm alarm)
    {
        const string Sql = """
            UPDATE twin_alarms
            SET severity = $2, health = $3, cause = $4, cleared_at = $5, acknowledged_by = $6, acknowledged_at = $7, position = $8
            WHERE id = $1
            """;
        session.Execute(
            Sql, alarm.Id, alarm.Severity.Wire(), alarm.Health?.Wire() ?? "", alarm.Message, ToStoredTime(alarm.Cleared),
            alarm.AcknowledgedBy, ToStoredTime(alarm.Acknowledged), head);
    }
}
