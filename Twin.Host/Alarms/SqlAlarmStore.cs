using System.Data.Common;
using Twin.Host.Storage;

namespace Twin.Host.Alarms;

/// <summary>
/// Keeps alarms in the journal's database. Every method throws <c>FleetUnavailableException</c> while that cannot be reached.
/// </summary>
internal sealed class SqlAlarmStore(JournalStore store)
{
    /// <summary>On SQLite, unit commands wait while alarms are written, so a flood of alarms is split up.</summary>
    public const int ChangesPerWrite = 200;

    /// <summary>Applies the changes in order, in one transaction.</summary>
    public Task ApplyAsync(IReadOnlyList<AlarmChange> changes) =>
        WriteEachAsync(changes, (writer, change) => writer.Apply(change));

    /// <summary>Lists alarms, newest first.</summary>
    public Task<List<UnitAlarm>> ListAsync(AlarmQuery query, int skip = 0, int take = int.MaxValue)
    {
        var (where, values) = AlarmRows.ToWhereClause(query);
        var page = $"LIMIT ${values.Length + 1} OFFSET ${values.Length + 2}";
        var sql = $"{AlarmRows.Select} {where} ORDER BY raised_at DESC, id DESC {page}";
        return store.Reader.RunAsync(session => session.Query(sql, ReadAlarm, [.. values, take, skip]));
    }

    public Task<List<AlarmKey>> ListActiveKeysAsync()
    {
        const string Sql = "SELECT unit, name FROM twin_alarms WHERE cleared_at IS NULL";
        return store.Reader.RunAsync(session => session.Query(Sql, ReadKey));
    }

    /// <summary>The alarms that are active, or that have a notice in the outbox after a position.</summary>
    public Task<List<AlarmKey>> ListActiveOrChangedKeysAsync(long after)
    {
        const string Sql = "SELECT unit, name FROM twin_alarms WHERE cleared_at IS NULL OR position > $1";
        return store.Reader.RunAsync(session => session.Query(Sql, ReadKey, after));
    }

    /// <summary>The unit's active alarm of that name, or else the last that it had.</summary>
    public Task<UnitAlarm?> FindLatestAsync(AlarmKey key)
    {
        const string Sql = $"{AlarmRows.Select} WHERE unit = $1 AND name = $2 ORDER BY id DESC LIMIT 1";
        return store.Reader.RunAsync(session => session.Query(Sql, ReadAlarm, key.Unit, key.Name).FirstOrDefault());
    }

    public Task<int> CountAsync(AlarmQuery query)
    {
        var (where, values) = AlarmRows.ToWhereClause(query);
        var sql = $"SELECT COUNT(*) FROM twin_alarms {where}";
        return store.Reader.RunAsync(session => (int)(session.QueryNumber(sql, values) ?? 0));
    }

    public Task<AlarmCounts> CountAsync()
    {
        // COUNT(column) leaves out the rows in which that column is null.
        const string Sql = "SELECT COUNT(*) - COUNT(cleared_at), COUNT(*) - COUNT(acknowledged_at), COUNT(*) FROM twin_alarms";
        return store.Reader.RunAsync(session => session.Query(Sql, ReadCounts)[0]);
    }

    /// <summary>Acknowledges one alarm or, when the id is null, every alarm that is still unacknowledged.</summary>
    public async Task AcknowledgeAsync(long? id, string by, DateTime at)
    {
        var ids = id is { } one ? [one] : await ListUnacknowledgedIdsAsync();
        foreach (var chunk in ids.Chunk(ChangesPerWrite))
        {
            await WriteEachAsync(chunk, (writer, alarmId) => writer.Acknowledge(alarmId, by, at));
        }
    }

    private static AlarmKey ReadKey(DbDataReader row) => new(row.GetString(0), row.GetString(1));

    private static AlarmCounts ReadCounts(DbDataReader row) =>
        new(Active: row.GetInt32(0), Unacknowledged: row.GetInt32(1), All: row.GetInt32(2));

    private UnitAlarm ReadAlarm(DbDataReader row) => AlarmRows.Read(row, store.SetAside);

    private Task<List<long>> ListUnacknowledgedIdsAsync()
    {
        const string Sql = "SELECT id FROM twin_alarms WHERE acknowledged_at IS NULL ORDER BY id";
        return store.Reader.RunAsync(session => session.Query(Sql, row => row.GetInt64(0)));
    }

    private Task WriteEachAsync<T>(IReadOnlyList<T> items, Action<AlarmWriter, T> write)
    {
        return store.Housekeeping.RunAsync(session => AlarmWriter.Write(session, ReadAlarm, WriteItems));

        void WriteItems(AlarmWriter writer)
        {
            foreach (var item in items)
            {
                write(writer, item);
            }
        }
    }
}
