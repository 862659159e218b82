namespace Twin.Host.Benchmark;

/// <summary>
/// What a run measured. A phase that was not asked for is null.
/// The properties of the records in this file are the keys of <c>twin bench --format json</c>.
/// </summary>
/// <param name="Units">The simulated units.</param>
/// <param name="IdleCpu">As a share of one core.</param>
/// <param name="EventsLost">Events that a unit's <c>seq</c> counts and the subscriber never got.</param>
internal sealed record BenchReport(
    int Units,
    int RealUnits,
    int Cores,
    StartFigures Start,
    double IdleCpu,
    LoadFigures Load,
    TelemetryFigures? Telemetry,
    BurstFigures? Burst,
    long EventsLost,
    long PeakResidentBytes,
    StartFigures? Restart)
{
    /// <summary>True when nothing was lost, however slow the run was.</summary>
    public bool Passed
    {
        get
        {
            var loadPassed = Load.CommandsLost == 0 && Load.FaultsWithoutFail == 0;
            var telemetryPassed = Telemetry is null || Telemetry.Lost == 0;
            var burstPassed = Burst is null || (Burst.CommandsLost == 0 && Burst.FaultsWithoutFail == 0);
            return EventsLost == 0 && loadPassed && telemetryPassed && burstPassed;
        }
    }
}

/// <summary>How long the service took to start, and its memory after the idle time that followed.</summary>
/// <param name="BytesPerUnit">The whole process's resident memory, the runtime included, divided by its units.</param>
internal sealed record StartFigures(double ReadySeconds, long ResidentBytes, long BytesPerUnit);

/// <summary>How the service kept up with a steady rate of faults.</summary>
/// <param name="Stuck">Units that were still in OVP hiccup or current limit when the load ended.</param>
/// <param name="CommandsLost">Those that were refused or never answered.</param>
/// <param name="Cpu">As a share of one core.</param>
/// <param name="LatenessMs">A FAIL event's arrival, less the moment at which it was due.</param>
internal sealed record LoadFigures(
    double Seconds,
    int Faults,
    int Stuck,
    int CommandsLost,
    int FaultsWithoutFail,
    double EventsPerSecond,
    double Cpu,
    Percentiles? LatenessMs);

/// <summary>How the service kept up with the telemetry of real units.</summary>
/// <param name="BacklogHalfway">
/// Samples sent and not yet processed. It grows to <paramref name="BacklogAtEnd"/> if the service falls behind.
/// </param>
/// <param name="Diverged">False alarms: units judged to differ from their twins, though their samples hold only noise.</param>
internal sealed record TelemetryFigures(
    long Samples, double SamplesPerSecond, long BacklogHalfway, long BacklogAtEnd, long Lost, int Diverged);

/// <summary>How the service recovered from a fault on every unit at once.</summary>
/// <param name="StoredSeconds">Until every unit had stored the command.</param>
/// <param name="CaughtUpSeconds">Until the last unit's FAIL had come.</param>
internal sealed record BurstFigures(
    int Units,
    int CommandsLost,
    int FaultsWithoutFail,
    double StoredSeconds,
    double CaughtUpSeconds,
    long Events,
    Percentiles? LatenessMs);
