namespace Twin.Host.Storage;

/// <summary>
/// Brings a store from format 1 to the present one, in steps. <c>twin_upgrades</c> names the steps that a store has had, so a
/// feature that needs tables adds one line to <see cref="Steps"/>.
/// </summary>
internal static class SchemaUpgrade
{
    /// <summary>In the order in which they run. A step that has been released is never changed or renamed.</summary>
    private static readonly UpgradeStep[] Steps =
    [
        new("alarms", (session, _) => AlarmTables.Upgrade(session)),
        new("history", HistoryTables.Create),
        new("replies", (session, _) => ReplyTable.Create(session)),
        new("inbox", SqlInbox.CreateTables),
        new("inbox sessions", (session, _) => SqlInbox.AddPartitionSessions(session)),
    ];

    /// <summary>Whether the store lacks a step. It only reads.</summary>
    /// <exception cref="InputException">The store is in a format that this program does not know.</exception>
    public static bool IsNeeded(DbSession session, string databaseName)
    {
        var version = ReadVersion(session);
        if (version is < 1 or > JournalSchema.Version)
        {
            throw new InputException(
                $"{databaseName} is in format version {version}, and this twin reads version {JournalSchema.Version}; "
                + "use a newer twin");
        }

        return version == 1 || FindMissingSteps(session).Count > 0;
    }

    /// <summary>Runs the missing steps. The caller's transaction makes that all or nothing.</summary>
    public static void Run(DbSession session, ColumnTypes types)
    {
        if (ReadVersion(session) == 1)
        {
            session.Execute("CREATE TABLE twin_upgrades (step TEXT PRIMARY KEY)");
        }

        foreach (var step in FindMissingSteps(session))
        {
            step.Apply(session, types);
            session.Execute("INSERT INTO twin_upgrades VALUES ($1)", step.Name);
        }

        session.Execute($"UPDATE twin_format SET version = {JournalSchema.Version}");
    }

    private static long ReadVersion(DbSession session) => session.QueryNumber("SELECT MAX(version) FROM twin_format") ?? 0;

    private static List<UpgradeStep> FindMissingSteps(DbSession session)
    {
        var done = session.Query("SELECT step FROM twin_upgrades", row => row.GetString(0));
        return [.. Steps.Where(step => !done.Contains(step.Name))];
    }

    /// <summary>One feature's changes to the tables.</summary>
    private sealed record UpgradeStep(string Name, Action<DbSession, ColumnTypes> Apply);
}
