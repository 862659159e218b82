namespace Twin.Actors.Fleets;

/// <summary>This node's status, for health checks and metrics.</summary>
/// <param name="IsReady">Whether every unit of the fleet file has started, on this node or another.</param>
/// <param name="Problem">Why commands would be refused now; null when all is well.</param>
/// <param name="UnitCount">How many units run on this node.</param>
/// <param name="Lag">How long the most overdue unit has waited to be run.</param>
/// <param name="JournalQueueLength">How many writes wait for the journal's next transaction.</param>
/// <param name="UnpublishedEventCount">How many stored events the broker does not have yet.</param>
internal sealed record FleetStatus(
    bool IsReady, string? Problem, int UnitCount, TimeSpan Lag, int JournalQueueLength, long UnpublishedEventCount)
{
    /// <summary>How long ago the oldest of the unpublished events was stored; zero if there is none.</summary>
    public TimeSpan UnpublishedAge { get; init; }

    /// <summary>Why nothing is being stored or published, though nothing has failed; null when all is well.</summary>
    public string? Stall { get; init; }

    /// <summary>What has stopped for good, so that only a restart can help; null when nothing has.</summary>
    public string? Failure { get; init; }
}
