using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Units;

namespace Twin.Actors.Studies.Design;

/// <summary>
/// Takes a unit through a <see cref="RunPlan"/>, and stops at the first trouble. A phase lasts until nothing more can happen in
/// it, which includes a slow count and the junction's warming: a rail at rest crosses any span for nothing.
/// </summary>
internal sealed class PhaseRunner
{
    /// <summary>A moving rail is looked at this often. Phases begin at multiples of it, which gives round times.</summary>
    private const long SliceNs = 20 * VirtualTime.Millisecond;

    /// <summary>Longer than any delay to sleep and the discharge of VOUT after it.</summary>
    private const long SleepNs = VirtualTime.Second;

    // These bound the work on a rail that never comes to rest, or on a board with absurd values.
    private const double MostCyclesInPhase = 200_000;
    private const double MostPwmPeriodsInPhase = 2000;
    private const double MostMovingSeconds = 5;
    private const int MostWaitsInPhase = 100;
    private const long LongestWaitNs = 3600 * VirtualTime.Second;

    private readonly UnitLease unit;
    private readonly Device device;
    private readonly RunPlan plan;
    private readonly CancellationToken cancellation;
    private readonly List<TimedCommand> steps = [];
    private long nowNs;

    private PhaseRunner(UnitLease unit, Device device, RunPlan plan, CancellationToken cancellation)
    {
        this.unit = unit;
        this.device = device;
        this.plan = plan;
        this.cancellation = cancellation;
    }

    /// <returns>Null if the whole run is clean.</returns>
    public static async Task<TroubledRun?> RunAsync(
        UnitEngine engine, BoardModel model, RunPlan plan, CancellationToken cancellation)
    {
        var device = new Device(model, Variation.AtCorner(plan.Corner));
        using var unit = engine.Begin(device);
        var runner = new PhaseRunner(unit, device, plan, cancellation);
        foreach (var phase in plan.Phases)
        {
            if (await runner.RunPhaseAsync(phase).ConfigureAwait(false) is { } trouble)
            {
                return trouble;
            }
        }

        return null;
    }

    private static bool IsAtRest(AdvanceResult result) => !result.IsRailMoving && result.DueNs == VirtualTime.Never;

    private async Task<TroubledRun?> RunPhaseAsync(RunPhase phase)
    {
        var step = new TimedCommand(nowNs, new UnitCommand { Set = CreateChange(phase) });
        steps.Add(step);

        var spotter = new TroubleSpotter(device.Chip);
        var isSleep = phase.Kind == RunPhaseKind.Sleep;
        var result = await AdvanceAsync(isSleep ? SleepNs : SliceNs, [step], spotter).ConfigureAwait(false);
        var slicesLeft = isSleep ? 0 : CountSlicesAllowed(phase.Duty);
        var waitsLeft = MostWaitsInPhase;
        while (spotter.Trouble is null && !IsAtRest(result) && slicesLeft > 0 && waitsLeft > 0)
        {
            var spanNs = SliceNs;
            if (result.IsRailMoving)
            {
                slicesLeft--;
            }
            else
            {
                waitsLeft--;
                var waitNs = Math.Clamp(result.DueNs - nowNs, 1, LongestWaitNs);
                spanNs = (waitNs + SliceNs - 1) / SliceNs * SliceNs;
            }

            result = await AdvanceAsync(spanNs, commands: [], spotter).ConfigureAwait(false);
        }

        spotter.ObserveEnd(result.State);
        var isLit = result.State.Brightness >= TroubledRun.LeastShareOfLight * phase.Duty;
        return spotter.Trouble is null && isLit ? null : new TroubledRun(plan, [.. steps], spotter.Trouble, result.State);
    }

    private async Task<AdvanceResult> AdvanceAsync(long spanNs, ImmutableArray<TimedCommand> commands, TroubleSpotter spotter)
    {
        nowNs += spanNs;
        var result = await unit.AdvanceAsync(new Advance(nowNs) { Commands = commands }, cancellation).ConfigureAwait(false);
        spotter.Observe(result.Events);
        return result;
    }

    private InputChange CreateChange(RunPhase phase)
    {
        if (steps.Count > 0)
        {
            return new InputChange { Pwm = new PwmChange(Duty: phase.Duty) };
        }

        return new InputChange { Vcc = plan.Vcc, Ambient = plan.Ambient, Pwm = new PwmChange(plan.PwmHertz, phase.Duty) };
    }

    /// <summary>Soft start and SCP's delay must be over. Beyond that a phase gets so many cycles or PWM periods.</summary>
    private int CountSlicesAllowed(double duty)
    {
        var chip = device.Chip;
        var rRtOhms = device.Model.GetPartValue(Part.RRt) ?? 1;
        var foscHertz = chip.FoscHertz(rRtOhms, device.Variation);
        var chargedSeconds = device.Model.GetPartValue(Part.CSs) * chip.SoftStart.EndsAt.Max / chip.SoftStart.Current?.Min;
        var softStartSeconds = (chip.SoftStart.Clocks?.Max / foscHertz) ?? chargedSeconds ?? 0;
        var scpSeconds = (chip.FindRule(Protection.Scp)?.After?.Clocks.Max ?? 0) / chip.CountingHertz(rRtOhms, device.Variation);
        var workSeconds = Math.Min(MostCyclesInPhase / (foscHertz * duty), MostPwmPeriodsInPhase / plan.PwmHertz);
        var seconds = Math.Max(softStartSeconds + scpSeconds, workSeconds);
        return (int)Math.Ceiling(Math.Min(seconds, MostMovingSeconds) / VirtualTime.ToSeconds(SliceNs));
    }
}
