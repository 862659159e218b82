using Twin.Actors.Units;
using static Twin.Actors.Circuit.VirtualTime;

namespace Twin.Actors.Fleets.Live;

/// <summary>
/// How often a simulated unit is run. This never changes the simulation's results, only how soon they are published.
/// </summary>
internal static class SchedulingPolicy
{
    /// <summary>While VOUT moves or a protection counts, the unit's state is published this often.</summary>
    public const long PublishIntervalNs = 250 * Millisecond;

    /// <summary>How long a unit waits to try again after its actor or its mirror has failed.</summary>
    public const long RetryDelayNs = Second;

    /// <summary>A run ahead of the clock ends at a FAIL event, but takes in a flurry of them that lasts this long.</summary>
    public const long ShortestRunAheadNs = 2 * Millisecond;

    /// <summary>While VOUT moves, the engine cannot say when the next event will be, so the unit is run this far ahead.</summary>
    private const long MovingIntervalNs = 25 * Millisecond;

    /// <summary>The shortest time between two runs. Events that are closer together are handled in one run.</summary>
    private const long ShortestIntervalNs = 5 * Millisecond;

    /// <summary>A unit that cannot start delays the fleet's readiness by no more than this.</summary>
    private const long LongestStartUpNs = 3 * Second;

    /// <summary>Where the unit's next run should end, in its own time; <see cref="Never"/> if it needs none.</summary>
    /// <param name="sinceCommandNs">The time since it took a command that was for it alone; null if that is not its last.</param>
    public static long ChooseNextRunNs(AdvanceResult result, bool isStarting, long? sinceCommandNs)
    {
        var reachedNs = result.Checkpoint.NowNs;
        if (result.IsRailMoving)
        {
            // One command is often followed by another, which wastes a run that has gone ahead of the clock.
            return reachedNs + Math.Clamp(sinceCommandNs ?? MovingIntervalNs, ShortestIntervalNs, MovingIntervalNs);
        }

        var wantedNs = Math.Min(result.DueNs, ChooseNextPollNs(result, reachedNs, isStarting));
        return Math.Max(reachedNs + ShortestIntervalNs, wantedNs);
    }

    /// <summary>Whether the fleet should still wait for the unit before reporting ready.</summary>
    /// <param name="ageNs">The time since the unit was powered up.</param>
    public static bool IsStillStarting(AdvanceResult result, long ageNs)
    {
        var hasFinishedStartUp = result.State.Mode is Mode.Running or Mode.Latched;
        var canStillChange = result.IsRailMoving || result.DueNs != Never;
        return !hasFinishedStartUp && canStillChange && ageNs < LongestStartUpNs;
    }

    /// <summary>
    /// When to poll a unit whose state is changing though no event is due. <see cref="Never"/> for a unit that has settled.
    /// </summary>
    private static long ChooseNextPollNs(AdvanceResult result, long reachedNs, bool isStarting)
    {
        if (isStarting)
        {
            return reachedNs + MovingIntervalNs;
        }

        var isCounting = result.DueNs != Never
            && result.State.Protections.Any(protection => protection.Status == ProtectionStatus.Counting);
        return isCounting ? reachedNs + PublishIntervalNs : Never;
    }
}
