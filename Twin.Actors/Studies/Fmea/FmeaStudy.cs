using Twin.Actors.Chips;
using Twin.Actors.Units;

namespace Twin.Actors.Studies.Fmea;

/// <summary>
/// A failure mode and effects analysis. It tries each single fault on a board at its nominal supply and ambient, in each
/// <see cref="FmeaCondition"/>.
/// </summary>
internal static class FmeaStudy
{
    /// <param name="minDuty">Replaces the board's <c>min_duty</c>. With neither, the board is never dimmed.</param>
    /// <param name="onFault">Called as each fault's trials end, from any thread; <see cref="CountFaults"/> times in all.</param>
    public static async Task<FmeaReport> RunAsync(
        UnitEngine engine,
        Device device,
        double? minDuty = null,
        Action? onFault = null,
        CancellationToken cancellation = default)
    {
        var times = FmeaTimes.Choose(device, duty: 1);
        AdvanceResult warm;
        using (var unit = engine.Begin(device))
        {
            warm = await unit.AdvanceAsync(new Advance(times.WarmUpNs) { IsFinal = true }, cancellation).ConfigureAwait(false);
        }

        var running = new FmeaRig(engine, device, warm, times.WatchNs);
        var rigs = new ByCondition<FmeaRig>(running, new FmeaRig(engine, device, start: null, times.WatchNs), running);
        var trouble = DescribeTrouble(warm, "which clouds every row");

        var pwm = ChooseDimmedPwm(device, minDuty ?? device.Board.Design.MinDuty ?? 1);
        if (pwm.Duty < 1)
        {
            var dimTimes = FmeaTimes.Choose(device, pwm.Duty);
            var dim = await DimAsync(engine, device, warm, pwm, dimTimes.WarmUpNs, cancellation).ConfigureAwait(false);
            rigs = rigs with { Dimmed = new FmeaRig(engine, device, dim, dimTimes.WatchNs) };
            trouble ??= DescribeTrouble(dim, "once it is at min_duty, which clouds the dimmed results");
        }

        var rows = await TryEachFaultAsync(device.Model, rigs, onFault, cancellation).ConfigureAwait(false);
        var notModelled = SingleFaults.ListNotModelled(device.Model);
        return new FmeaReport(SortWorstFirst(rows), [.. notModelled], warm.State, running.WatchedSeconds)
        {
            DimmedPwm = pwm,
            DimmedWatchedSeconds = rigs.Dimmed.WatchedSeconds,
            Caveat = trouble,
        };
    }

    public static int CountFaults(BoardModel model) => ListFaults(model).Length;

    private static Fault[] ListFaults(BoardModel model) => [.. SingleFaults.ListModelled(model), .. SingleDrifts.List(model)];

    /// <summary>The default frequency, or as much lower as the chip's shortest pulse needs and its range allows.</summary>
    private static Pwm ChooseDimmedPwm(Device device, double duty)
    {
        var operating = device.Chip.Operating;
        var defaultHertz = device.Model.DefaultInputs.Pwm.Frequency;
        var fastestHertz = (duty / operating.MinPulse?.Typ) ?? defaultHertz;
        var slowestHertz = operating.PwmFrequency.Min?.Typ ?? defaultHertz;
        return new Pwm(Math.Max(slowestHertz, Math.Min(defaultHertz, fastestHertz)), duty);
    }

    private static async Task<AdvanceResult> DimAsync(
        UnitEngine engine, Device device, AdvanceResult warm, Pwm pwm, long settleNs, CancellationToken cancellation)
    {
        var nowNs = warm.Checkpoint.NowNs;
        var change = new InputChange { Pwm = new PwmChange(pwm.Frequency, pwm.Duty) };
        var dim = new TimedCommand(nowNs, new UnitCommand { Set = change });
        using var unit = engine.Resume(device, warm.Checkpoint);
        var settle = new Advance(nowNs + settleNs) { Commands = [dim], IsFinal = true };
        return await unit.AdvanceAsync(settle, cancellation).ConfigureAwait(false);
    }

    private static async Task<FmeaRow[]> TryEachFaultAsync(
        BoardModel model, ByCondition<FmeaRig> rigs, Action? onFault, CancellationToken cancellation)
    {
        var faults = ListFaults(model);
        var rows = new FmeaRow[faults.Length];
        await Parallel.ForAsync(0, faults.Length, cancellation, async (index, token) =>
        {
            var fault = faults[index];
            var running = await rigs.Running.TryAsync(fault, token).ConfigureAwait(false);
            var powerUp = await rigs.PowerUp.TryAsync(fault, token).ConfigureAwait(false);
            var dimmed = rigs.Dimmed == rigs.Running ? running : await rigs.Dimmed.TryAsync(fault, token).ConfigureAwait(false);
            rows[index] = running.ToRow(fault, powerUp, dimmed) with
            {
                DriftFactor = SingleDrifts.FindFactor(model, fault),
                Fit = FailureRates.FindFit(model, fault),
            };
            onFault?.Invoke();
        }).ConfigureAwait(false);
        return rows;
    }

    /// <summary>
    /// Faults that are unflagged in mid-run come first, the darkest at the top, and then those that are unflagged in another
    /// condition. The rest keep their order.
    /// </summary>
    private static ImmutableArray<FmeaRow> SortWorstFirst(FmeaRow[] rows)
    {
        var unflagged = rows.Where(row => !row.Detected).OrderBy(row => Math.Round(row.Brightness, 2));
        var flagged = rows.Where(row => row.Detected).OrderBy(row => row.UnflaggedIn.IsEmpty);
        return [.. unflagged, .. flagged];
    }

    /// <summary>What is wrong with the board before any fault is injected; null if nothing is.</summary>
    private static string? DescribeTrouble(AdvanceResult soundRun, string consequence)
    {
        var state = soundRun.State;
        var overheats = soundRun.Events.Any(unitEvent => unitEvent is Detected { Protection: Protection.Tsd });
        if (!overheats && state is { Health: Health.Ok, Mode: Mode.Running })
        {
            return null;
        }

        var trouble = overheats ? "overheats" : $"is {state.Health.Wire()} (mode {state.Mode?.Wire()})";
        return $"with no fault the board {trouble}, {consequence}; see `twin check`";
    }
}
