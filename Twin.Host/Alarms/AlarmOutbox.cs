using System.Text.Json;
using Twin.Actors.Fleets.Journal;
using Twin.Host.Storage;

namespace Twin.Host.Alarms;

/// <summary>How far one reader has come through the outbox. All three are positions.</summary>
/// <param name="Sent">The last notice that it has passed on.</param>
/// <param name="Sending">The last notice of the message that is on its way. With none on its way, this is not past Sent.</param>
/// <param name="Head">The last notice that there is.</param>
internal sealed record OutboxProgress(long Sent, long Sending, long Head);

/// <summary>
/// The stored notices of changes to alarms. MQTT and each webhook read them at their own pace, so none waits for another. Every
/// method throws <c>FleetUnavailableException</c> while the store cannot be reached.
/// </summary>
internal sealed class AlarmOutbox(JournalStore store)
{
    /// <summary>A reader that falls further behind than this loses the oldest notices.</summary>
    public const int Capacity = 500_000;

    public const string MqttReader = "mqtt";

    /// <summary>Adds the readers that are new, which begin at the present, and forgets all others.</summary>
    public Task SetReadersAsync(IReadOnlyList<string> readers) => store.Housekeeping.RunAsync(session =>
    {
        LockHead(session);
        foreach (var gone in session.Query("SELECT reader FROM twin_alarm_readers", row => row.GetString(0)).Except(readers))
        {
            session.Execute("DELETE FROM twin_alarm_readers WHERE reader = $1", gone);
        }

        foreach (var reader in readers)
        {
            AddReader(session, reader);
        }
    });

    /// <summary>A reader that is not known is added.</summary>
    public async Task<OutboxProgress> ReadProgressAsync(string reader)
    {
        if (await store.Reader.RunAsync(session => QueryProgress(session, reader)) is [var progress])
        {
            return progress;
        }

        return await store.Housekeeping.RunAsync(session =>
        {
            LockHead(session);
            AddReader(session, reader);
            return QueryProgress(session, reader)[0];
        });
    }

    /// <summary>
    /// The first notices after one position and up to another, in order. Empty only if none of them can be read.
    /// </summary>
    public async Task<List<AlarmNotice>> ReadAsync(long after, long upTo, int limit)
    {
        const string Sql =
            "SELECT position, body FROM twin_alarm_outbox WHERE position > $1 AND position <= $2 ORDER BY position LIMIT $3";
        while (true)
        {
            var rows = await store.Reader.RunAsync(
                session => session.Query(Sql, row => (Position: row.GetInt64(0), Body: row.GetString(1)), after, upTo, limit));
            List<AlarmNotice> notices = [.. rows.Select(row => ParseOrSetAside(row.Position, row.Body)).OfType<AlarmNotice>()];
            if (notices.Count > 0 || rows.Count == 0)
            {
                return notices;
            }

            after = rows[^1].Position;
        }
    }

    /// <summary>Fixes where the next message ends, so that every attempt at it, on any node, holds the same notices.</summary>
    /// <returns>False if another node has moved the reader on since <paramref name="seen"/> was read.</returns>
    public Task<bool> TryBeginSendingAsync(string reader, OutboxProgress seen, long upTo)
    {
        const string Sql =
            "UPDATE twin_alarm_readers SET sending = $4 WHERE reader = $1 AND sent = $2 AND sending = $3 RETURNING 1";
        return store.Housekeeping.RunAsync(session =>
        {
            LockHead(session);
            return session.Exists(Sql, reader, seen.Sent, seen.Sending, upTo);
        });
    }

    /// <summary>Moves a reader on, and deletes the notices that every reader has passed.</summary>
    public Task MarkSentAsync(string reader, long upTo) => store.Housekeeping.RunAsync(session =>
    {
        LockHead(session);
        session.Execute("UPDATE twin_alarm_readers SET sent = $2 WHERE reader = $1 AND sent < $2", reader, upTo);
        session.Execute("DELETE FROM twin_alarm_outbox WHERE position <= (SELECT MIN(sent) FROM twin_alarm_readers)");
    });

    /// <summary>Every write takes this lock first, as <see cref="AlarmWriter"/> does, so two nodes cannot deadlock.</summary>
    private static void LockHead(DbSession session) => session.Execute("UPDATE twin_alarm_head SET position = position");

    private static void AddReader(DbSession session, string reader) => session.Execute(
        "INSERT INTO twin_alarm_readers VALUES ($1, (SELECT position FROM twin_alarm_head), 0) ON CONFLICT DO NOTHING", reader);

    private static List<OutboxProgress> QueryProgress(DbSession session, string reader) => session.Query(
        "SELECT sent, sending, position FROM twin_alarm_readers, twin_alarm_head WHERE reader = $1",
        row => new OutboxProgress(row.GetInt64(0), row.GetInt64(1), row.GetInt64(2)),
        reader);

    private static AlarmNotice ParseNotice(long position, string body)
    {
        var notice = StoredJson.Parse<AlarmNotice>(body);
        var isWhole = notice is { Alarm: { Unit: not null, Name: not null } };
        if (!isWhole)
        {
            throw new JsonException("It names no alarm.");
        }

        return notice with { Position = position };
    }

    private AlarmNotice? ParseOrSetAside(long position, string body) =>
        store.SetAside.Parse(StoredRowKind.Alarm, () => $"alarm notice {position}", () => ParseNotice(position, body));
}
