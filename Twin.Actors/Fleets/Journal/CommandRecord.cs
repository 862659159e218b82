namespace Twin.Actors.Fleets.Journal;

/// <summary>A command that a unit has applied, as it is stored: for replays, and to recognise it if it is sent again.</summary>
/// <param name="IncarnationNumber">
/// Which <see cref="UnitIncarnation"/> (the unit's time on one piece of hardware) applied it.
/// </param>
/// <param name="AtNs">The unit's own time at which the command was applied.</param>
/// <param name="Command">Null for one that only advanced a stepped unit, of which a replay needs nothing.</param>
/// <param name="IdHash">As <see cref="RecentCommandIds.Hash"/> gives it; null for a command with no id.</param>
internal sealed record CommandRecord(string Unit, long IncarnationNumber, long AtNs, UnitCommand? Command, long? IdHash)
{
    /// <summary>What a stepped unit answered, to be given again if the id is repeated.</summary>
    public CommandReply? Reply { get; init; }
}
