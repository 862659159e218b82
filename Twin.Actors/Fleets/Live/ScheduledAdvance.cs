namespace Twin.Actors.Fleets.Live;

/// <summary>One run of a simulated unit, as the partition planned it.</summary>
/// <param name="UntilNs">Where the run ends, in the unit's own time.</param>
/// <param name="Command">The command that is applied at that moment, if there is one.</param>
/// <param name="AnswersRequest">Whether the run's result answers the first request in the unit's queue.</param>
/// <param name="IsRandomFault">
/// Whether the run consumes the random fault that was due, so that the next one must be drawn.
/// </param>
/// <param name="IsAhead">Whether it goes past the present. Such a run may end before <paramref name="UntilNs"/>.</param>
internal sealed record ScheduledAdvance(
    long UntilNs, UnitCommand? Command = null, bool AnswersRequest = false, bool IsRandomFault = false, bool IsAhead = false);
