using System.Text.Json.Nodes;
using Twin.Actors.Fleets.Journal;

namespace Twin.Host.Storage;

/// <summary>
/// The tables of the alarms.
/// <list type="bullet">
/// <item>
/// <c>twin_alarms</c>: at most one that is not cleared for each unit and name. <c>health</c> is the worst that a health alarm has
/// seen, and empty for a rule's. <c>cause</c> is the message, and <c>position</c> is that of the alarm's last outbox entry.
/// </item>
/// <item><c>twin_alarm_outbox</c>: each change to an alarm, in order, until every reader has passed it on.</item>
/// <item><c>twin_alarm_head</c>: one row, with the outbox's last position. Whoever changes an alarm locks it first.</item>
/// <item>
/// <c>twin_alarm_readers</c>: how far MQTT and each webhook have come (<c>sent</c>), and where the message that is on its way
/// ends (<c>sending</c>).
/// </item>
/// </list>
/// </summary>
internal static class AlarmTables
{
    /// <summary>Format 1 had only health alarms. They keep their ids, times and acknowledgements.</summary>
    public static void Upgrade(DbSession session)
    {
        session.ExecuteEach(
            """
            ALTER TABLE twin_alarms ADD COLUMN name TEXT NOT NULL DEFAULT 'health';
            ALTER TABLE twin_alarms ADD COLUMN severity TEXT NOT NULL DEFAULT 'warning';
            ALTER TABLE twin_alarms ADD COLUMN labels TEXT NOT NULL DEFAULT '{}';
            ALTER TABLE twin_alarms ADD COLUMN position BIGINT NOT NULL DEFAULT 0;
            UPDATE twin_alarms SET severity = 'critical' WHERE health = 'failed';
            DROP INDEX twin_alarms_active;
            CREATE UNIQUE INDEX twin_alarms_active ON twin_alarms (unit, name) WHERE cleared_at IS NULL;
            CREATE INDEX twin_alarms_by_unit ON twin_alarms (unit, name);
            CREATE INDEX twin_alarms_by_time ON twin_alarms (raised_at, id);
            CREATE TABLE twin_alarm_outbox (position BIGINT PRIMARY KEY, body TEXT NOT NULL);
            CREATE TABLE twin_alarm_head (position BIGINT NOT NULL);
            INSERT INTO twin_alarm_head VALUES (0);
            CREATE TABLE twin_alarm_readers (reader TEXT PRIMARY KEY, sent BIGINT NOT NULL, sending BIGINT NOT NULL)
            """);
        CopyLabelsToActiveAlarms(session);
    }

    /// <summary>Receivers route an alarm by its unit's labels, which format 1 kept only in the unit's definition.</summary>
    private static void CopyLabelsToActiveAlarms(DbSession session)
    {
        var alarms = session.Query(
            "SELECT a.id, u.definition FROM twin_alarms a JOIN twin_units u ON u.unit = a.unit WHERE a.cleared_at IS NULL",
            row => (Id: row.GetInt64(0), Definition: row.GetString(1)));
        foreach (var (id, definition) in alarms)
        {
            session.Execute("UPDATE twin_alarms SET labels = $2 WHERE id = $1", id, ReadLabels(definition) ?? "{}");
        }
    }

    private static string? ReadLabels(string definition)
    {
        try
        {
            return JsonNode.Parse(definition)?["labels"]?.ToJsonString();
        }
        catch (Exception problem) when (SetAsideRows.IsCausedByRow(problem))
        {
            // Not an error here: the unit is named and set aside when it is loaded.
            return null;
        }
    }
}
