namespace Twin.Actors.Fleets.Journal;

/// <summary>
/// The id that a command from the fleet's inbox gets if its sender gave it none, so that it too is applied once. Only its hash
/// is stored: events and exports show the command as it was sent.
/// </summary>
internal static class InboxCommandIds
{
    /// <summary>It begins with a control character, to stay clear of the ids that people choose.</summary>
    private const string Prefix = "\u0001inbox-";

    public static string Create(long position) => $"{Prefix}{position}";

    public static UnitEvent Hide(UnitEvent unitEvent) =>
        unitEvent is CommandApplied applied && IsCreated(applied.Id) ? applied with { Id = null } : unitEvent;

    public static CommandRecord Hide(CommandRecord record) =>
        record.Command is { } command && IsCreated(command.Id) ? record with { Command = command with { Id = null } } : record;

    public static CommandReply Hide(CommandReply reply) =>
        reply with { Id = IsCreated(reply.Id) ? null : reply.Id, Events = reply.Events?.Select(Hide).ToList() };

    private static bool IsCreated(string? id) => id?.StartsWith(Prefix, StringComparison.Ordinal) ?? false;
}
