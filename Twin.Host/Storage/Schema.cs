using Twin.Actors.Fleets;
using Twin.Host.Parsing;

namespace Twin.Host.Storage;

/// <summary>The stored format. Wall times are microseconds since 1970, and bodies are JSON.</summary>
internal static class Schema
{
    /// <summary>
    /// Raise it whenever an older program would misread what a newer one writes, and migrate in <see cref="Check"/>.
    /// </summary>
    public const int Version = 1;

    public static void Create(DbSession session, string bytes, string serial)
    {
        var statements = $"""
            CREATE TABLE twin_format (version INTEGER NOT NULL);
            INSERT INTO twin_format VALUES ({Version});
            CREATE TABLE twin_partitions (
              part INTEGER PRIMARY KEY, epoch BIGINT NOT NULL, clock_ns BIGINT NOT NULL, stored_at BIGINT NOT NULL,
              head BIGINT NOT NULL, published BIGINT NOT NULL, commands BIGINT NOT NULL);
            CREATE TABLE twin_boards (board BIGINT PRIMARY KEY, source TEXT NOT NULL);
            CREATE TABLE twin_units (
              part INTEGER NOT NULL, unit TEXT NOT NULL, board BIGINT NOT NULL, definition TEXT NOT NULL,
              PRIMARY KEY (part, unit));
            CREATE TABLE twin_snapshots (
              part INTEGER NOT NULL, unit TEXT NOT NULL, standing TEXT NOT NULL, checkpoint {bytes}, PRIMARY KEY (part, unit));
            CREATE TABLE twin_events (
              part INTEGER NOT NULL, position BIGINT NOT NULL, unit TEXT NOT NULL, seq BIGINT NOT NULL, stored_at BIGINT NOT NULL,
              body TEXT NOT NULL, PRIMARY KEY (part, position), UNIQUE (unit, seq));
            CREATE TABLE twin_commands (
              part INTEGER NOT NULL, position BIGINT NOT NULL, unit TEXT NOT NULL, life BIGINT NOT NULL, at_ns BIGINT NOT NULL,
              id_hash BIGINT, body TEXT NOT NULL, PRIMARY KEY (part, position));
            CREATE INDEX twin_commands_by_unit ON twin_commands (unit, life, at_ns);
            CREATE TABLE twin_alarms (
              id {serial}, unit TEXT NOT NULL, health TEXT NOT NULL, cause TEXT NOT NULL, raised_at BIGINT NOT NULL,
              cleared_at BIGINT, acknowledged_by TEXT, acknowledged_at BIGINT);
            CREATE UNIQUE INDEX twin_alarms_active ON twin_alarms (unit) WHERE cleared_at IS NULL
            """;
        foreach (var statement in statements.Split(';'))
        {
            session.Run(statement);
        }

        for (var partition = 0; partition < PartitionMessage.Partitions; partition++)
        {
            session.Run($"INSERT INTO twin_partitions VALUES ({partition}, 0, 0, 0, 0, 0, 0)");
        }
    }

    public static void Check(DbSession session, string name)
    {
        if (session.Number("SELECT MAX(version) FROM twin_format") is var version and not Version)
        {
            throw new InputException(
                $"{name} is in format version {version ?? 0}, and this twin reads version {Version}; use a newer twin");
        }
    }

    public static long Stamp(DateTime time) => (time - DateTime.UnixEpoch).Ticks / TimeSpan.TicksPerMicrosecond;

    public static DateTime Time(long stamp) => DateTime.UnixEpoch.AddTicks(stamp * TimeSpan.TicksPerMicrosecond);
}
