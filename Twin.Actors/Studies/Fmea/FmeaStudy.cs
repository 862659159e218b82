using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Units;

namespace Twin.Actors.Studies.Fmea;

/// <summary>
/// A failure mode and effects analysis. It starts a board at its nominal supply and full duty, and then tries each single fault
/// on a copy of it as it runs.
/// </summary>
internal static class FmeaStudy
{
    /// <summary>Assumed: time for the loop to settle, beyond what the chip's own timers take.</summary>
    private const double SettleSeconds = 0.3;

    /// <summary>The junction is within 1 % of its final temperature after this many time constants.</summary>
    private const double ThermalTimeConstants = 5;

    /// <summary>Bounds each run of a board with absurd values.</summary>
    private const double MaxRunSeconds = 3600;

    public static async Task<FmeaReport> RunAsync(UnitEngine engine, Device device, CancellationToken cancellation = default)
    {
        var times = ChooseTimes(device);
        AdvanceResult healthy;
        using (var unit = engine.Begin(device))
        {
            healthy = await unit.AdvanceAsync(new Advance(times.WarmUpNs) { IsFinal = true }, cancellation).ConfigureAwait(false);
        }

        var faults = SingleFaults.ListModelled(device.Model).ToArray();
        var rows = new FmeaRow[faults.Length];
        await Parallel.ForAsync(0, faults.Length, cancellation, async (index, token) =>
        {
            var inject = new TimedCommand(times.WarmUpNs, new UnitCommand { Inject = faults[index] });
            var watch = new Advance(times.WarmUpNs + times.WatchNs) { Commands = [inject], IsFinal = true };
            using var unit = engine.Resume(device, healthy.Checkpoint);
            var faulty = await unit.AdvanceAsync(watch, token).ConfigureAwait(false);
            rows[index] = new FaultOutcome(healthy.State, faulty.Events, faulty.State).ToRow(faults[index]);
        }).ConfigureAwait(false);

        var notModelled = SingleFaults.ListNotModelled(device.Model);
        return new FmeaReport(SortWorstFirst(rows), [.. notModelled], healthy.State, VirtualTime.ToSeconds(times.WatchNs))
        {
            Caveat = DescribeTrouble(healthy) is { } trouble
                ? $"with no fault the board {trouble}, which clouds every row; see `twin check`"
                : null,
        };
    }

    /// <summary>Unflagged faults come first, the darkest at the top. Flagged ones keep their order.</summary>
    private static ImmutableArray<FmeaRow> SortWorstFirst(FmeaRow[] rows)
    {
        var unflagged = rows.Where(row => !row.Detected).OrderBy(row => Math.Round(row.Brightness, 2));
        var flagged = rows.Where(row => row.Detected);
        return [.. unflagged, .. flagged];
    }

    /// <summary>What is wrong with the board before any fault is injected; null if nothing is.</summary>
    private static string? DescribeTrouble(AdvanceResult warmUp)
    {
        if (warmUp.Events.Any(unitEvent => unitEvent is Detected { Protection: Protection.Tsd }))
        {
            return "overheats";
        }

        var state = warmUp.State;
        var isRunningWell = state.Health == Health.Ok && state.Mode == Mode.Running;
        return isRunningWell ? null : $"is {state.Health.Wire()} (mode {state.Mode?.Wire()})";
    }

    /// <summary>
    /// The warm-up covers soft start and SCP's delay. The watch covers a restart and the two slowest timers, since one protection
    /// may lead to another. In both, the loop and the junction settle.
    /// </summary>
    private static FmeaTimes ChooseTimes(Device device)
    {
        var chip = device.Chip;
        var fosc = chip.FoscHertz(device.Model.GetPartValue(Part.RRt) ?? 0, device.Variation);
        var countingHertz = chip.CountingHertz(device.Model.GetPartValue(Part.RRt) ?? 0, device.Variation);
        double LongestDelaySeconds(ProtectionRule? rule) => (rule?.After?.Clocks.Max ?? 0) / countingHertz;

        var countedSoftStart = chip.SoftStart.Clocks?.Max / fosc;
        var chargedSoftStart = device.Model.GetPartValue(Part.CSs) * chip.SoftStart.EndsAt.Max / chip.SoftStart.Current?.Min;
        var softStartSeconds = countedSoftStart ?? chargedSoftStart ?? 0;
        var scpSeconds = LongestDelaySeconds(chip.FindRule(Protection.Scp));
        var twoSlowestSeconds = chip.Protections.Select(LongestDelaySeconds).OrderDescending().Take(2).Sum();
        var heatingSeconds = ThermalTimeConstants * device.Board.Thermal.Tau;
        return new FmeaTimes(
            WarmUpNs: RoundUpToTenthOfSecond(softStartSeconds + scpSeconds + SettleSeconds + heatingSeconds),
            WatchNs: RoundUpToTenthOfSecond(softStartSeconds + twoSlowestSeconds + SettleSeconds + heatingSeconds));
    }

    private static long RoundUpToTenthOfSecond(double seconds) =>
        VirtualTime.FromSeconds(Math.Ceiling(Math.Min(seconds, MaxRunSeconds) * 10) / 10);

    /// <summary>How long the board runs before each fault, and after it.</summary>
    private readonly record struct FmeaTimes(long WarmUpNs, long WatchNs);
}
