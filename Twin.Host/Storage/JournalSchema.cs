using Twin.Actors.Fleets;
using Twin.Actors.Fleets.Journal;

namespace Twin.Host.Storage;

/// <summary>
/// The stored format. <c>part</c> is a partition's number, wall times are microseconds since 1970, and bodies are JSON.
/// <list type="bullet">
/// <item>
/// <c>twin_partitions</c>: each partition's <see cref="PartitionPosition"/> (<c>head</c> is its event count), and its
/// <c>epoch</c>, the fencing token of its present owner.
/// </item>
/// <item><c>twin_boards</c>: each board once, under a hash of its JSON.</item>
/// <item><c>twin_units</c>: each unit's definition, which seldom changes.</item>
/// <item><c>twin_snapshots</c>: each unit's metadata (<c>standing</c>) and its latest checkpoint.</item>
/// <item>
/// <c>twin_events</c> and <c>twin_commands</c>: <c>position</c> numbers the rows within their partition, and <c>seq</c> numbers
/// events within their unit. <c>life</c> is the number of the <see cref="UnitIncarnation"/> that took a command.
/// </item>
/// </list>
/// These are the tables of format 1. Every store, a new one too, gets the rest from <see cref="SchemaUpgrade"/>.
/// </summary>
internal static class JournalSchema
{
    /// <summary>
    /// Raise it whenever a released program would misread what a newer one writes, and migrate in <see cref="SchemaUpgrade"/>.
    /// </summary>
    public const int Version = 2;

    public static void CreateFormat1Tables(DbSession session, ColumnTypes types)
    {
        var statements = $"""
            CREATE TABLE twin_format (version INTEGER NOT NULL);
            INSERT INTO twin_format VALUES (1);
            CREATE TABLE twin_partitions (
              part INTEGER PRIMARY KEY, epoch BIGINT NOT NULL, clock_ns BIGINT NOT NULL, stored_at BIGINT NOT NULL,
              head BIGINT NOT NULL, published BIGINT NOT NULL, commands BIGINT NOT NULL);
            CREATE TABLE twin_boards (board BIGINT PRIMARY KEY, source TEXT NOT NULL);
            CREATE TABLE twin_units (
              part INTEGER NOT NULL, unit TEXT NOT NULL, board BIGINT NOT NULL, definition TEXT NOT NULL,
              PRIMARY KEY (part, unit));
            CREATE TABLE twin_snapshots (
              part INTEGER NOT NULL, unit TEXT NOT NULL, standing TEXT NOT NULL, checkpoint {types.Blob},
              PRIMARY KEY (part, unit));
            CREATE TABLE twin_events (
              part INTEGER NOT NULL, position BIGINT NOT NULL, unit TEXT NOT NULL, seq BIGINT NOT NULL, stored_at BIGINT NOT NULL,
              body TEXT NOT NULL, PRIMARY KEY (part, position), UNIQUE (unit, seq));
            CREATE TABLE twin_commands (
              part INTEGER NOT NULL, position BIGINT NOT NULL, unit TEXT NOT NULL, life BIGINT NOT NULL, at_ns BIGINT NOT NULL,
              id_hash BIGINT, body TEXT NOT NULL, PRIMARY KEY (part, position));
            CREATE INDEX twin_commands_by_unit ON twin_commands (unit, life, at_ns);
            CREATE TABLE twin_alarms (
              id {types.SerialKey}, unit TEXT NOT NULL, health TEXT NOT NULL, cause TEXT NOT NULL, raised_at BIGINT NOT NULL,
              cleared_at BIGINT, acknowledged_by TEXT, acknowledged_at BIGINT);
            CREATE UNIQUE INDEX twin_alarms_active ON twin_alarms (unit) WHERE cleared_at IS NULL
            """;
        session.ExecuteEach(statements);

        for (var partition = 0; partition < PartitionMessage.PartitionCount; partition++)
        {
            session.Execute($"INSERT INTO twin_partitions VALUES ({partition}, 0, 0, 0, 0, 0, 0)");
        }
    }

    /// <summary>A UTC time as it is stored.</summary>
    public static long ToUnixMicroseconds(DateTime time) => (time - DateTime.UnixEpoch).Ticks / TimeSpan.TicksPerMicrosecond;

    /// <summary>The UTC time that a stored value stands for. A damaged value gives the nearest time that there is.</summary>
    public static DateTime FromUnixMicroseconds(long microseconds)
    {
        var inRange = Math.Clamp(microseconds, ToUnixMicroseconds(DateTime.MinValue), ToUnixMicroseconds(DateTime.MaxValue));
        return DateTime.UnixEpoch.AddTicks(inRange * TimeSpan.TicksPerMicrosecond);
    }
}
