using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Units;

namespace Twin.Actors.Studies.Fmea;

/// <summary>
/// Starts a board at its nominal supply and full duty, then tries each single fault on a copy of it as it runs.
/// </summary>
internal static class FmeaStudy
{
    /// <summary>Time for the loop to settle, beyond what the chip's own timers take.</summary>
    private const double SettleSeconds = 0.3;

    /// <summary>The junction is within 1 % of its end after this many time constants.</summary>
    private const double ThermalTimeConstants = 5;

    public static async Task<FmeaReport> RunAsync(Engine engine, Device device, CancellationToken cancellation = default)
    {
        var (startNs, watchNs) = Times(device);
        AdvanceResult healthy;
        using (var unit = engine.Begin(device))
        {
            healthy = await unit.AdvanceAsync(new Advance(startNs) { Final = true }, cancellation).ConfigureAwait(false);
        }

        var faults = SingleFaults.Modelled(device.Model).ToArray();
        var rows = new FmeaRow[faults.Length];
        await Parallel.ForAsync(0, faults.Length, cancellation, async (index, token) =>
        {
            using var unit = engine.Resume(device, healthy.Checkpoint);
            var inject = new TimedCommand(startNs, new UnitCommand { Inject = faults[index] });
            var after = await unit.AdvanceAsync(new Advance(startNs + watchNs) { Commands = [inject], Final = true }, token)
                .ConfigureAwait(false);
            rows[index] = FaultOutcome.Of(faults[index], healthy.State, after.Events, after.State);
        }).ConfigureAwait(false);

        return new FmeaReport(
            [.. rows.OrderBy(row => row.Detected).ThenBy(row => row.Detected ? 0 : Math.Round(row.Brightness, 2))],
            [.. SingleFaults.NotModelled(device.Model)],
            healthy.State,
            VirtualTime.ToSeconds(watchNs))
        {
            Caveat = Trouble(healthy) is { } trouble
                ? $"with no fault the board {trouble}, which clouds every row; see `twin check`"
                : null,
        };
    }

    private static string? Trouble(AdvanceResult healthy) =>
        healthy.Events.Any(happening => happening is Detected { Protection: Protection.Tsd }) ? "overheats"
        : healthy.State is { Health: Health.Ok, Mode: Mode.Running } ? null
        : $"is {healthy.State.Health.Wire()} (mode {healthy.State.Mode?.Wire()})";

    /// <summary>Long enough to start, and then for the two slowest timers to run out; the junction settles in each.</summary>
    private static (long StartNs, long WatchNs) Times(Device device)
    {
        var (chip, start) = (device.Chip, device.Chip.SoftStart);
        var fosc = chip.FoscHertz(device.Model.Value(Part.RRt) ?? 0, device.Variation);
        var softStart = start.Clocks?.Max / fosc ?? device.Model.Value(Part.CSs) * start.EndsAt.Max / start.Current?.Min ?? 0;
        var delays = chip.Protections.Select(rule => (rule.After?.Clocks.Max ?? 0) / fosc).OrderDescending().ToList();
        var scp = (chip.RuleOf(Protection.Scp)?.After?.Clocks.Max ?? 0) / fosc;
        var warming = ThermalTimeConstants * device.Board.Thermal.Tau;
        static long Tenths(double seconds) => VirtualTime.FromSeconds(Math.Ceiling(Math.Min(seconds, 3600) * 10) / 10);
        return (Tenths(softStart + scp + SettleSeconds + warming),
            Tenths(softStart + delays.Take(2).Sum() + SettleSeconds + warming));
    }
}
