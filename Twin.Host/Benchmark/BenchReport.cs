namespace Twin.Host.Benchmark;

/// <summary>
/// What a run measured. A phase that was not asked for is null.
/// The properties of the records in this file are the keys of <c>twin bench --format json</c>.
/// </summary>
/// <param name="Units">The simulated units.</param>
/// <param name="IdleCpu">As a share of one core.</param>
/// <param name="OneUnit">The baseline of the start: a service with one unit, as soon as it is ready.</param>
/// <param name="Runs">Each run of the steady load: its repeats, and then those beside a disturbance.</param>
/// <param name="EventsLost">Events that were published or that a unit's <c>seq</c> counts, and that never came.</param>
internal sealed record BenchReport(
    int Units,
    int RealUnits,
    int Cores,
    double HeartbeatSeconds,
    StartFigures OneUnit,
    StartFigures Start,
    double IdleCpu,
    ImmutableArray<RunFigures> Runs,
    BurstFigures? Burst,
    long EventsLost,
    long PeakResidentBytes,
    StartFigures? Restart)
{
    /// <summary>That of the first run.</summary>
    public LoadFigures Load => Runs[0].Load;

    /// <summary>That of the first run.</summary>
    public TelemetryFigures? Telemetry => Runs[0].Telemetry;

    /// <summary>True when nothing was lost, however slow the run was.</summary>
    public bool Passed
    {
        get
        {
            var burstPassed = Burst is null or { CommandsLost: 0, FaultsWithoutFail: 0 };
            return EventsLost == 0 && Runs.All(run => run.Passed) && burstPassed;
        }
    }
}

/// <summary>How long the service took to start, and its memory after the idle time that followed.</summary>
/// <param name="BytesPerUnit">The whole process's resident memory, the runtime included, divided by its units.</param>
/// <param name="YardstickMs">What a fixed piece of work took just before.</param>
internal sealed record StartFigures(double ReadySeconds, long ResidentBytes, long BytesPerUnit, double YardstickMs)
{
    public double ReadyYardsticks => Math.Round(1000 * ReadySeconds / YardstickMs, 1);
}

/// <summary>One run of the steady load.</summary>
internal sealed record RunFigures(
    LoadFigures Load, TelemetryFigures? Telemetry, DisturbanceFigures? Disturbance, LoadBaseline Baseline)
{
    public bool Passed
    {
        get
        {
            var loadPassed = Load is { CommandsLost: 0, FaultsWithoutFail: 0 };
            var telemetryPassed = Telemetry is null or { Lost: 0, FaultsWithoutFail: 0 };
            return loadPassed && telemetryPassed && Disturbance is null or { Lost: 0 };
        }
    }
}

/// <summary>What the machine did just before a run.</summary>
/// <param name="SyncedWriteMs">Appending 4 kB to a file beside the journal, and flushing it to the disk.</param>
/// <param name="RoundTripMs">An empty message through the service's broker, on a topic that the service ignores.</param>
internal sealed record LoadBaseline(double YardstickMs, Percentiles? SyncedWriteMs, Percentiles? RoundTripMs);

/// <summary>What went on elsewhere in the fleet during a run.</summary>
/// <param name="Requests">Fleet commands, or pages that were fetched.</param>
/// <param name="Lost">Commands that a unit did not take, and faults that raised no FAIL.</param>
internal sealed record DisturbanceFigures(string Kind, int Units, int Requests, long Events, double Seconds, long Lost);

/// <summary>How the service kept up with a steady rate of faults.</summary>
/// <param name="Stuck">Units that were still in OVP hiccup or current limit when the load ended.</param>
/// <param name="CommandsLost">Those that were refused or never answered.</param>
/// <param name="Cpu">As a share of one core.</param>
/// <param name="BenchCpu">The benchmark's own.</param>
/// <param name="LatenessMs">A FAIL event's arrival, less the moment at which it was due.</param>
internal sealed record LoadFigures(
    double Seconds,
    int Faults,
    int Stuck,
    int CommandsLost,
    int FaultsWithoutFail,
    double EventsPerSecond,
    double Cpu,
    double BenchCpu,
    Percentiles? LatenessMs);

/// <summary>How the service kept up with the telemetry of real units.</summary>
/// <param name="BacklogHalfway">
/// Samples sent and not yet processed. It grows to <paramref name="BacklogAtEnd"/> if the service falls behind.
/// </param>
/// <param name="Diverged">False alarms: units judged to differ from their twins, though their samples hold only noise.</param>
/// <param name="ProcessedPerSecond">Over the time until the backlog was gone.</param>
/// <param name="LatenessMs">From sending the first sample with a FAIL pin asserted to the arrival of its event.</param>
internal sealed record TelemetryFigures(
    long Samples,
    double SamplesPerSecond,
    double ProcessedPerSecond,
    long BacklogHalfway,
    long BacklogAtEnd,
    long Lost,
    int Diverged,
    int Faults,
    int FaultsWithoutFail,
    Percentiles? LatenessMs);

/// <summary>How the service recovered from a fault on many units at once.</summary>
/// <param name="StoredSeconds">Until every unit had stored the command.</param>
/// <param name="CaughtUpSeconds">Until the last unit's FAIL had come.</param>
/// <param name="Delivery">The units' events and states, from the command until the last of them had come.</param>
/// <param name="Mosquitto">The baseline: the same messages, merely forwarded. Null when Mosquitto is absent.</param>
internal sealed record BurstFigures(
    int Units,
    int CommandsLost,
    int FaultsWithoutFail,
    double StoredSeconds,
    double CaughtUpSeconds,
    long Events,
    Percentiles? LatenessMs,
    ForwardingFigures Delivery,
    ForwardingFigures? Mosquitto)
{
    public double? ShareOfMosquittoRate => Mosquitto is null ? null : Math.Round(Delivery.PerSecond / Mosquitto.PerSecond, 3);
}

/// <summary>How fast messages reached a QoS 1 subscriber.</summary>
internal sealed record ForwardingFigures(long Messages, double Seconds, double PerSecond);
