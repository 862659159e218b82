using System.CommandLine;
using Twin.Actors.Chips;
using Twin.Host.Benchmark;
using Twin.Host.Benchmark.Cluster;
using Twin.Host.Formats.Fleets;

namespace Twin.Host.Cli;

/// <summary>The flags of <c>twin bench</c> that make up its <see cref="BenchPlan"/>, with their defaults and limits.</summary>
internal sealed class BenchFlags
{
    private const int DefaultUnits = 5000;
    private const double DefaultIdleSeconds = 5;
    private const double DefaultLoadSeconds = 10;
    private const double DefaultFaultsPerSecond = 200;
    private const double DefaultSecondsBetweenSamples = 2;
    private const int MaxFaultsInRun = 1_000_000;
    private const int MaxRepeats = 100;
    private const int MinDefaultHeartbeatSeconds = 60;
    private const int DefaultHeartbeatsPerSecond = 1000;

    private static readonly QuantityRange DurationRange = new(Dimension.Seconds, 0.1, 3600);
    private static readonly QuantityRange HeartbeatRange = new(Dimension.Seconds, 0.1, TimeSpan.SecondsPerDay);
    private static readonly QuantityRange RateRange = new(Dimension.Number, 0, 100_000);

    private readonly Option<string> unitsFlag =
        Flag.Text("--units", "N", $"Simulated units, varied and dimmed [default: {DefaultUnits}; 0 with --real]");

    private readonly Option<string> idleFlag =
        Flag.Text("--idle", "TIME", $"How long to watch the settled fleet [default: {DefaultIdleSeconds}s]");

    private readonly Option<string> durationFlag =
        Flag.Text("--duration", "TIME", $"How long to send the load [default: {DefaultLoadSeconds}s]");

    private readonly Option<string> faultRateFlag =
        Flag.Text("--faults-per-second", "N", $"New faults [default: {DefaultFaultsPerSecond}, or what a small fleet can take]");

    private readonly Option<string> stuckFlag = Flag.Text("--stuck", "N", "Hold so many units in OVP hiccup or current limit");
    private readonly Option<string> realFlag = Flag.Text("--real", "N", "Real units, mirrored from noisy telemetry");

    private readonly Option<string> sampleRateFlag = Flag.Text(
        "--samples-per-second",
        "N",
        $"From all real units together [default: one from each in {DefaultSecondsBetweenSamples} s]");

    private readonly Option<string> realFaultRateFlag =
        Flag.Text("--real-faults-per-second", "N", "Strings that open among the real units, to time their FAIL events");

    private readonly Option<string> heartbeatFlag = Flag.Text(
        "--heartbeat",
        "TIME",
        $"The service's [default: {MinDefaultHeartbeatSeconds}s, or 1s for each {DefaultHeartbeatsPerSecond} units]");

    private readonly Option<string> repeatFlag = Flag.Text("--repeat", "N", "Run the load so many times on the one fleet");
    private readonly Option<bool> dashboardFlag = Flag.Switch("--dashboard", "Run it again beside an open dashboard");
    private readonly Option<string> floodFlag = Flag.Text("--flood", "N", "Run it again while so many other units keep failing");
    private readonly Option<bool> halfFlag = Flag.Switch("--half-fleet", "Run it again beside a command to half of the fleet");
    private readonly Option<bool> mappedFlag = Flag.Switch("--mapped", "Real units send their own JSON, read through a mapping");
    private readonly Option<bool> noHistoryFlag = Flag.Switch("--no-history", "Store no readings, to see what history costs");
    private readonly Option<bool> burstFlag = Flag.Switch("--burst", "Then inject a fault into every unit at once");
    private readonly Option<string> burstUnitsFlag = Flag.Text("--burst-units", "N", "The same, into only so many units");
    private readonly Option<bool> restartFlag = Flag.Switch("--restart", "Last, kill the service and time its next start");

    private readonly Option<string> nodesFlag =
        Flag.Text("--nodes", "N", "Measure a cluster of so many nodes, with a Mosquitto and a PostgreSQL of its own");

    public IEnumerable<Option> Options =>
    [
        unitsFlag, heartbeatFlag, idleFlag, durationFlag, faultRateFlag, stuckFlag, realFlag, sampleRateFlag, realFaultRateFlag,
        mappedFlag, noHistoryFlag, repeatFlag, dashboardFlag, floodFlag, halfFlag, burstFlag, burstUnitsFlag, restartFlag,
        nodesFlag,
    ];

    /// <returns>Null if no cluster is asked for.</returns>
    public int? ReadNodeCount(ParseResult parsed, BenchPlan plan)
    {
        if (parsed.GetNode(nodesFlag)?.ReadWholeNumber(1, ClusterBenchRun.MaxNodes) is not { } count)
        {
            return null;
        }

        Option[] forOneService =
        [
            faultRateFlag, stuckFlag, realFaultRateFlag, repeatFlag, dashboardFlag, floodFlag, halfFlag, burstFlag,
            burstUnitsFlag, restartFlag,
        ];
        if (Array.Find(forOneService, flag => parsed.GetResult(flag) is { Implicit: false }) is { } given)
        {
            throw new InputException($"{given.Name} does not go with {nodesFlag.Name}, which measures samples and a node's loss");
        }

        if (plan.TotalUnits < ClusterBenchRun.MinUnits)
        {
            throw new InputException($"{nodesFlag.Name}: a cluster is measured with at least {ClusterBenchRun.MinUnits} units");
        }

        return count;
    }

    public BenchPlan Read(ParseResult parsed)
    {
        var fleet = ReadFleet(parsed);
        var heartbeatSeconds = Math.Max(MinDefaultHeartbeatSeconds, fleet.TotalUnits / DefaultHeartbeatsPerSecond);
        var plan = fleet with
        {
            Heartbeat = parsed.GetDuration(heartbeatFlag, HeartbeatRange) ?? TimeSpan.FromSeconds(heartbeatSeconds),
            IdleTime = parsed.GetDuration(idleFlag, DurationRange) ?? TimeSpan.FromSeconds(DefaultIdleSeconds),
            LoadTime = parsed.GetDuration(durationFlag, DurationRange) ?? TimeSpan.FromSeconds(DefaultLoadSeconds),
            Repeats = parsed.GetNode(repeatFlag)?.ReadWholeNumber(1, MaxRepeats) ?? 1,
            HasDashboard = parsed.GetValue(dashboardFlag),
            StoresHistory = !parsed.GetValue(noHistoryFlag),
            HasBurst = parsed.GetValue(burstFlag) || fleet.BurstUnits > 0,
            HasRestart = parsed.GetValue(restartFlag),
        };
        return AddTelemetry(parsed, plan with { FaultsPerSecond = ReadFaultRate(parsed, plan) });
    }

    /// <summary>Each part of the simulated fleet is taken from what the earlier ones have left.</summary>
    private BenchPlan ReadFleet(ParseResult parsed)
    {
        var realUnits = parsed.GetNode(realFlag)?.ReadWholeNumber(0, FleetFile.MaxUnits) ?? 0;
        var plan = new BenchPlan { RealUnits = realUnits, SimulatedUnits = ReadSimulatedUnits(parsed, realUnits) };
        plan = plan with { HalfUnits = parsed.GetValue(halfFlag) ? (plan.SimulatedUnits + 1) / 2 : 0 };
        plan = plan with { StuckUnits = parsed.GetNode(stuckFlag)?.ReadWholeNumber(0, plan.TargetUnits) ?? 0 };
        plan = plan with { FloodUnits = parsed.GetNode(floodFlag)?.ReadWholeNumber(0, plan.TargetUnits) ?? 0 };
        return plan with { BurstUnits = parsed.GetNode(burstUnitsFlag)?.ReadWholeNumber(0, plan.TargetUnits) ?? 0 };
    }

    private double ReadFaultRate(ParseResult parsed, BenchPlan plan)
    {
        var maxRate = MaxFaultsPerSecond(plan);
        var rate = parsed.GetNode(faultRateFlag)?.ReadQuantity(RateRange) ?? Math.Min(maxRate, DefaultFaultsPerSecond);
        if (rate > maxRate)
        {
            var reason = $"a unit takes one fault in {FaultLoad.MinSecondsBetweenFaults} s, and a run {MaxFaultsInRun} in all";
            throw new InputException($"{faultRateFlag.Name}: at most {maxRate:G6} here, since {reason}");
        }

        if (rate == 0 && IsDisturbed(plan))
        {
            var flags = $"{dashboardFlag.Name}, {floodFlag.Name} and {halfFlag.Name}";
            throw new InputException($"{flags} time the faults of other simulated units, and there are no such faults here");
        }

        return rate;
    }

    private BenchPlan AddTelemetry(ParseResult parsed, BenchPlan withoutTelemetry)
    {
        var defaultSampleRate = Math.Min(withoutTelemetry.RealUnits / DefaultSecondsBetweenSamples, RateRange.Max);
        var plan = withoutTelemetry with
        {
            SamplesPerSecond = parsed.GetNode(sampleRateFlag)?.ReadQuantity(RateRange) ?? defaultSampleRate,
            RealFaultsPerSecond = parsed.GetNode(realFaultRateFlag)?.ReadQuantity(RateRange) ?? 0,
            IsMapped = parsed.GetValue(mappedFlag),
        };
        if (plan.SamplesPerSecond > 0 && plan.RealUnits == 0)
        {
            throw new InputException($"{sampleRateFlag.Name}: say how many units send them, with {realFlag.Name}");
        }

        if (plan.IsMapped && plan.RealUnits == 0)
        {
            throw new InputException($"{mappedFlag.Name}: say how many units are real, with {realFlag.Name}");
        }

        var maxFaultRate = Math.Min(plan.SamplesPerSecond, plan.RealUnits / (plan.LoadTime.TotalSeconds * plan.Runs.Length));
        if (plan.RealFaultsPerSecond > maxFaultRate)
        {
            var reason = $"each is a sample, and each unit of {realFlag.Name} fails only once";
            throw new InputException($"{realFaultRateFlag.Name}: at most {maxFaultRate:G6} here, since {reason}");
        }

        return plan;
    }

    /// <summary>A fleet needs at least one unit, so only one with real units may have no simulated ones.</summary>
    private int ReadSimulatedUnits(ParseResult parsed, int realUnits)
    {
        var given = parsed.GetNode(unitsFlag);
        if (realUnits > 0)
        {
            return given?.ReadWholeNumber(0, FleetFile.MaxUnits - realUnits) ?? 0;
        }

        return given?.ReadWholeNumber(1, FleetFile.MaxUnits) ?? DefaultUnits;
    }

    private static bool IsDisturbed(BenchPlan plan) => plan.Runs.Any(run => run != Disturbance.None);

    private static double MaxFaultsPerSecond(BenchPlan plan)
    {
        // In a load that is too short for a second fault on any unit, each unit can still take one.
        // A disturbance may make it longer.
        var loadSeconds = plan.LoadTime.TotalSeconds;
        var longestSeconds = IsDisturbed(plan) ? double.PositiveInfinity : loadSeconds;
        var fleetLimit = plan.TargetUnits / Math.Min(longestSeconds, FaultLoad.MinSecondsBetweenFaults);
        var runLimit = MaxFaultsInRun / loadSeconds;
        return Math.Min(fleetLimit, runLimit);
    }
}
