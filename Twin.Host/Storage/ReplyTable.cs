using Twin.Actors.Fleets.Journal;

namespace Twin.Host.Storage;

/// <summary>
/// <c>twin_replies</c>: what stepped units answered to their latest commands with an id. <c>position</c> is the command's number
/// within its partition, as in <c>twin_commands</c>, where a command that only advances has no row.
/// </summary>
internal static class ReplyTable
{
    public static void Create(DbSession session) => session.ExecuteEach("""
        CREATE TABLE twin_replies (
          part INTEGER NOT NULL, position BIGINT NOT NULL, id_hash BIGINT NOT NULL, body TEXT NOT NULL,
          PRIMARY KEY (part, position));
        CREATE INDEX twin_replies_by_id ON twin_replies (part, id_hash)
        """);

    /// <summary>Adds a reply, and deletes those whose commands are too old for their ids to be remembered.</summary>
    public static void Add(DbSession session, int partition, long position, long idHash, CommandReply reply)
    {
        session.Execute("INSERT INTO twin_replies VALUES ($1, $2, $3, $4)", partition, position, idHash, TwinJson.ToText(reply));
        var oldestKept = position - RecentCommandIds.Capacity;
        if (oldestKept > 0)
        {
            session.Execute("DELETE FROM twin_replies WHERE part = $1 AND position < $2", partition, oldestKept);
        }
    }

    /// <returns>The reply's JSON, or null if it is not kept.</returns>
    public static string? Find(DbSession session, int partition, long idHash)
    {
        const string Sql = "SELECT position, body FROM twin_replies WHERE part = $1 AND id_hash = $2";
        var rows = session.Query(Sql, row => (Position: row.GetInt64(0), Body: row.GetString(1)), partition, idHash);
        return rows.Count == 0 ? null : rows.MaxBy(row => row.Position).Body;
    }
}
