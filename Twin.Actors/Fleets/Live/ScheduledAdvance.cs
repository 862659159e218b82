namespace Twin.Actors.Fleets.Live;

/// <summary>One run of a simulated unit, as the partition planned it.</summary>
/// <param name="UntilNs">The unit's time up to which it runs.</param>
/// <param name="Command">The command that is applied at that moment, if there is one.</param>
/// <param name="AnswersRequest">Its result answers the first request in the unit's queue.</param>
/// <param name="IsRandomFault">It uses up the random fault that was due, so the next must be drawn.</param>
internal sealed record ScheduledAdvance(
    long UntilNs, UnitCommand? Command = null, bool AnswersRequest = false, bool IsRandomFault = false);
