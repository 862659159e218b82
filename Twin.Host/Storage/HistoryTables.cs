namespace Twin.Host.Storage;

/// <summary>
/// The tables of real units' history. Times are microseconds since 1970.
/// <list type="bullet">
/// <item>
/// <c>twin_readings</c>: all of one unit's signals from <c>start_at</c> to <c>end_at</c>, at the resolution that <c>tier</c>
/// names. Rows are only inserted and deleted, and several may cover one span, so two nodes cannot undo each other's writes.
/// </item>
/// <item><c>twin_incidents</c>: the starts of the ten-minute spans whose samples are kept whole.</item>
/// </list>
/// </summary>
internal static class HistoryTables
{
    public static void Create(DbSession session, ColumnTypes types) => session.ExecuteEach(
        $"""
        CREATE TABLE twin_readings (
          id {types.SerialKey}, unit TEXT NOT NULL, tier INTEGER NOT NULL, start_at BIGINT NOT NULL, end_at BIGINT NOT NULL,
          body {types.Blob} NOT NULL);
        CREATE INDEX twin_readings_by_unit ON twin_readings (unit, tier, start_at);
        CREATE INDEX twin_readings_by_age ON twin_readings (tier, end_at, unit, start_at);
        CREATE TABLE twin_incidents (unit TEXT NOT NULL, start_at BIGINT NOT NULL, PRIMARY KEY (unit, start_at))
        """);
}
