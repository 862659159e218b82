namespace Twin.Host.Benchmark;

/// <summary>What a run measured. A stage that was not asked for is null.</summary>
/// <param name="IdleCpu">As a share of one core.</param>
/// <param name="EventsLost">Events that a unit's <c>seq</c> counts and the subscriber never got.</param>
internal sealed record BenchReport(
    int Units, int RealUnits, int Cores, StartFigures Start, double IdleCpu, LoadFigures Load, TelemetryFigures? Telemetry,
    BurstFigures? Burst, long EventsLost, long PeakResidentBytes, StartFigures? Restart)
{
    public bool Passed => EventsLost == 0 && Load is { CommandsLost: 0, FaultsWithoutFail: 0 }
        && Telemetry is null or { Lost: 0 } && Burst is null or { CommandsLost: 0, FaultsWithoutFail: 0 };
}

/// <param name="BytesPerUnit">All of the process's resident memory over its units, so the runtime's own is in it.</param>
internal sealed record StartFigures(double ReadySeconds, long ResidentBytes, long BytesPerUnit);

/// <param name="Stuck">Units that were still in OVP hiccup or current limit when the load ended.</param>
/// <param name="CommandsLost">Those that were refused or never answered.</param>
/// <param name="Cpu">As a share of one core.</param>
/// <param name="LatenessMs">A FAIL event's arrival, less the moment at which it was due.</param>
internal sealed record LoadFigures(
    double Seconds, int Faults, int Stuck, int CommandsLost, int FaultsWithoutFail, double EventsPerSecond, double Cpu,
    Percentiles? LatenessMs);

/// <param name="BacklogHalfway">
/// Samples sent and not yet taken. It grows to <paramref name="BacklogAtEnd"/> if the service falls behind.
/// </param>
/// <param name="Diverged">Units judged to have parted from their twins, though their samples hold only noise.</param>
internal sealed record TelemetryFigures(
    long Samples, double SamplesPerSecond, long BacklogHalfway, long BacklogAtEnd, long Lost, int Diverged);

/// <param name="StoredSeconds">Until every unit had stored the command.</param>
/// <param name="CaughtUpSeconds">Until the last unit's FAIL had come.</param>
internal sealed record BurstFigures(
    int Units, int CommandsLost, int FaultsWithoutFail, double StoredSeconds, double CaughtUpSeconds, long Events,
    Percentiles? LatenessMs);

internal sealed record Percentiles(int Count, double P50, double P99, double Max)
{
    /// <summary>By nearest rank; null for no values.</summary>
    public static Percentiles? Of(IEnumerable<double> values)
    {
        var sorted = values.Order().ToList();
        return sorted.Count == 0 ? null : new(sorted.Count, At(50), At(99), At(100));

        double At(int percent) => Math.Round(sorted[(int)((((long)sorted.Count * percent) + 99) / 100) - 1], 1);
    }
}
