using System.CommandLine;
using Twin.Actors.Chips;
using Twin.Host.Benchmark;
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

    private static readonly QuantityRange DurationRange = new(Dimension.Seconds, 0.1, 3600);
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

    private readonly Option<bool> mappedFlag = Flag.Switch("--mapped", "Real units send their own JSON, read through a mapping");
    private readonly Option<bool> noHistoryFlag = Flag.Switch("--no-history", "Store no readings, to see what history costs");
    private readonly Option<bool> burstFlag = Flag.Switch("--burst", "Then inject a fault into every unit at once");
    private readonly Option<bool> restartFlag = Flag.Switch("--restart", "Last, kill the service and time its next start");

    public IEnumerable<Option> Options =>
    [
        unitsFlag, idleFlag, durationFlag, faultRateFlag, stuckFlag, realFlag, sampleRateFlag, mappedFlag, noHistoryFlag,
        burstFlag, restartFlag,
    ];

    public BenchPlan Read(ParseResult parsed)
    {
        var realUnits = parsed.GetNode(realFlag)?.ReadWholeNumber(0, FleetFile.MaxUnits) ?? 0;
        var simulatedUnits = ReadSimulatedUnits(parsed, realUnits);
        var stuckUnits = parsed.GetNode(stuckFlag)?.ReadWholeNumber(0, simulatedUnits) ?? 0;
        var loadSeconds = parsed.GetNode(durationFlag)?.ReadQuantity(DurationRange) ?? DefaultLoadSeconds;

        var maxFaultRate = MaxFaultsPerSecond(simulatedUnits - stuckUnits, loadSeconds);
        var faultRate = parsed.GetNode(faultRateFlag)?.ReadQuantity(RateRange) ?? Math.Min(maxFaultRate, DefaultFaultsPerSecond);
        var defaultSampleRate = Math.Min(realUnits / DefaultSecondsBetweenSamples, RateRange.Max);
        var sampleRate = parsed.GetNode(sampleRateFlag)?.ReadQuantity(RateRange) ?? defaultSampleRate;
        if (faultRate > maxFaultRate)
        {
            var reason = $"a unit takes one fault in {FaultLoad.MinSecondsBetweenFaults} s, and a run {MaxFaultsInRun} in all";
            throw new InputException($"{faultRateFlag.Name}: at most {maxFaultRate:G6} here, since {reason}");
        }

        if (sampleRate > 0 && realUnits == 0)
        {
            throw new InputException($"{sampleRateFlag.Name}: say how many units send them, with {realFlag.Name}");
        }

        if (parsed.GetValue(mappedFlag) && realUnits == 0)
        {
            throw new InputException($"{mappedFlag.Name}: say how many units are real, with {realFlag.Name}");
        }

        var idleSeconds = parsed.GetNode(idleFlag)?.ReadQuantity(DurationRange) ?? DefaultIdleSeconds;
        return new BenchPlan
        {
            SimulatedUnits = simulatedUnits,
            StuckUnits = stuckUnits,
            RealUnits = realUnits,
            IdleTime = TimeSpan.FromSeconds(idleSeconds),
            LoadTime = TimeSpan.FromSeconds(loadSeconds),
            FaultsPerSecond = faultRate,
            SamplesPerSecond = sampleRate,
            IsMapped = parsed.GetValue(mappedFlag),
            StoresHistory = !parsed.GetValue(noHistoryFlag),
            HasBurst = parsed.GetValue(burstFlag),
            HasRestart = parsed.GetValue(restartFlag),
        };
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

    private static double MaxFaultsPerSecond(int targetUnits, double loadSeconds)
    {
        // In a load that is too short for a second fault on any unit, each unit can still take one.
        var fleetLimit = targetUnits / Math.Min(loadSeconds, FaultLoad.MinSecondsBetweenFaults);
        var runLimit = MaxFaultsInRun / loadSeconds;
        return Math.Min(fleetLimit, runLimit);
    }
}
