namespace Twin.Actors.Studies.Fmea;

/// <summary>What each single fault does to a board.</summary>
/// <param name="Rows">Unflagged faults first, the darkest of them at the top.</param>
/// <param name="NotModelled">Faults whose effect the twin does not know. They are outside every coverage.</param>
/// <param name="HealthyState">The board at the moment when each fault is injected in mid-run.</param>
/// <param name="WatchedSeconds">How long each fault was watched at full duty.</param>
internal sealed record FmeaReport(
    ImmutableArray<FmeaRow> Rows, ImmutableArray<string> NotModelled, UnitState HealthyState, double WatchedSeconds)
{
    /// <summary>PWM in <see cref="FmeaCondition.Dimmed"/>. It is full duty on a board with no <c>min_duty</c>.</summary>
    public required Pwm DimmedPwm { get; init; }

    public required double DimmedWatchedSeconds { get; init; }

    /// <summary>A warning that the rows say little, because the board is unhealthy even with no fault; else null.</summary>
    public string? Caveat { get; init; }

    /// <summary>How many of the faults raise a FAIL event in mid-run.</summary>
    public int FlaggedCount => Rows.Count(row => row.Detected);

    /// <summary>The share of the faults that raise a FAIL event in mid-run, each counted alike.</summary>
    public double Coverage => FlaggedCount / (double)Rows.Length;

    public bool IsEverDimmed => DimmedPwm.Duty < 1;

    /// <summary>The conditions that differ from each other on this board.</summary>
    public IEnumerable<FmeaCondition> DistinctConditions =>
        Enum.GetValues<FmeaCondition>().Where(condition => IsEverDimmed || condition != FmeaCondition.Dimmed);

    public FmeaCoverage CoverageInAll => MeasureCoverage(row => row.UnflaggedIn.IsEmpty);

    public static string Title(FmeaCondition condition) => condition.Wire().Replace('_', '-');

    public FmeaCoverage CoverageIn(FmeaCondition condition) => MeasureCoverage(row => row.Conditions[condition].Detected);

    /// <summary>Where a fault goes unflagged, with how it ends there if that differs: <c>running, power-up (dark)</c>.</summary>
    public string DescribeUnflagged(FmeaRow row)
    {
        var isAlikeInAll = Enum.GetValues<FmeaCondition>()
            .All(condition => row.Conditions[condition] is { Detected: false } result && result.Effect == row.Effect);
        if (isAlikeInAll && IsEverDimmed)
        {
            return "all three";
        }

        var places =
            from condition in DistinctConditions.Intersect(row.UnflaggedIn)
            let effect = row.Conditions[condition].Effect
            select effect == row.Effect ? Title(condition) : $"{Title(condition)} ({effect})";
        return string.Join(", ", places);
    }

    private FmeaCoverage MeasureCoverage(Func<FmeaRow, bool> isFlagged)
    {
        var flagged = Rows.Where(isFlagged).ToList();
        var weighted = flagged.Sum(row => row.Fit ?? 0) / Rows.Sum(row => row.Fit ?? 0);
        return new FmeaCoverage(flagged.Count, flagged.Count / (double)Rows.Length, weighted);
    }
}

/// <summary>How much of what can go wrong is flagged.</summary>
/// <param name="Flagged">How many rows.</param>
/// <param name="Coverage">Their share of the rows.</param>
/// <param name="Weighted">Their share of the rows' failure rates.</param>
internal sealed record FmeaCoverage(int Flagged, double Coverage, double Weighted);
