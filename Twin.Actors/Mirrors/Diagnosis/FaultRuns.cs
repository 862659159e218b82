using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Mirrors.Divergence;
using Twin.Actors.Units;

namespace Twin.Actors.Mirrors.Diagnosis;

/// <summary>One way in which a fault may have played out.</summary>
/// <param name="Fault">Null for a unit with none.</param>
/// <param name="FromPowerUp">The unit started with it, instead of meeting it in mid-run.</param>
/// <param name="Corner">Where the chip's thresholds, clock and drive lie. They decide which protection wins a race.</param>
internal sealed record Trial(Fault? Fault, bool FromPowerUp = false, Limit Corner = Limit.Typ)
{
    /// <summary>A second fault, which comes at the same time.</summary>
    public Fault? With { get; init; }
}

/// <summary>How a unit stood some time after its fault came.</summary>
/// <param name="Until">The age, in seconds, of the next frame; infinite on the last.</param>
internal sealed record RunFrame(UnitState State, double Until);

/// <summary>
/// Runs trials on the engine, for one board at one set of inputs. A run is the same every time, so each is kept.
/// </summary>
internal sealed class FaultRuns(Engine engine, BoardModel model, Inputs inputs)
{
    private const int MaxKept = 2048;
    private const long FirstAgeNs = 2 * VirtualTime.Millisecond;

    /// <summary>Longer than every chip's counters at full duty, and than a junction takes to heat.</summary>
    private const long UsualAgeNs = 16 * VirtualTime.Second;

    /// <summary>A short counts only while PWM is high, which at 0.01 % takes this long.</summary>
    private const long LongestAgeNs = 2000 * VirtualTime.Second;

    private readonly Dictionary<Trial, ImmutableArray<RunFrame>> kept = [];
    private readonly Dictionary<Limit, (Device Device, UnitCheckpoint Checkpoint, long AtNs)> running = [];

    public async ValueTask<ImmutableArray<RunFrame>> FramesAsync(Trial trial, CancellationToken cancellation)
    {
        if (!kept.TryGetValue(trial, out var frames))
        {
            if (kept.Count >= MaxKept)
            {
                kept.Clear();
            }

            kept[trial] = frames = await RunAsync(trial, cancellation);
        }

        return frames;
    }

    private async Task<ImmutableArray<RunFrame>> RunAsync(Trial trial, CancellationToken cancellation)
    {
        var (device, checkpoint, onsetNs) = await RunningAsync(trial.Corner, cancellation);
        onsetNs = trial.FromPowerUp ? 0 : onsetNs;
        using var unit = trial.FromPowerUp ? engine.Begin(device, inputs) : engine.Resume(device, checkpoint);
        var frames = ImmutableArray.CreateBuilder<RunFrame>();
        ImmutableArray<TimedCommand> commands =
            [.. new[] { trial.Fault, trial.With }.OfType<Fault>().Select(one => new TimedCommand(onsetNs, new() { Inject =
                one }))];
        for (var ageNs = FirstAgeNs; ; ageNs *= 2, commands = [])
        {
            var advanced = await unit.AdvanceAsync(new Advance(onsetNs + ageNs) { Commands = commands }, cancellation);
            var counting = advanced.State.Protections.Any(protection => protection.Status == ProtectionStatus.Counting);
            if (advanced is { Moving: false, DueNs: VirtualTime.Never } || ageNs >= (counting ? LongestAgeNs : UsualAgeNs))
            {
                // A rail that is left to leak away needs no stepping, so the unit counts as settled while it still falls.
                var end = await unit.AdvanceAsync(new Advance(onsetNs + ageNs + UsualAgeNs), cancellation);
                return [.. frames, new(advanced.State, double.PositiveInfinity), new(end.State, double.PositiveInfinity)];
            }

            frames.Add(new(advanced.State, VirtualTime.ToSeconds(2 * ageNs)));
        }
    }

    private async ValueTask<(Device, UnitCheckpoint, long)> RunningAsync(Limit corner, CancellationToken cancellation)
    {
        if (!running.TryGetValue(corner, out var start))
        {
            var device = corner == Limit.Typ ? Device.Typical(model) : new Device(WithTypicalStrings(), Variation.At(corner));
            var step = TwinStep.AlreadyRunning(device, inputs);
            var advanced = await step.RunAsync(engine, cancellation);
            running[corner] = start = (device, advanced.Checkpoint, step.Advance.UntilNs);
        }

        return start;
    }

    /// <summary>
    /// A board whose corners leave the steady rail, pins and currents typical, because the unit's own are added afterwards.
    /// What they could have added to a pin goes into the limits of the LED short level instead.
    /// </summary>
    private BoardModel WithTypicalStrings()
    {
        var (tolerances, drivers) = (Tolerances.Of(model), model.Chip.Drivers);
        var regulation = tolerances.RegulationVolts(inputs);
        var reach = tolerances.SpreadVolts + (regulation * tolerances.RegulationShare);
        static Constant Typical(Constant constant) => constant with { Min = constant.Typ, Max = constant.Typ };
        Threshold Widened(Threshold threshold) => threshold is { Pin: SensedPin.LedPin, Level: { } level }
            ? threshold with { Level = level with { Min = Math.Max(level.Min - reach, level.Min / 2), Max = level.Max + reach } }
            : threshold;
        var rules = model.Chip.Protections.Select(rule => rule.Protection == Protection.LedShort
            ? rule with { Trips = [.. rule.Trips.Select(all => all.Select(Widened).ToImmutableArray())] }
            : rule);
        return model with
        {
            Board = model.Board with { Leds = model.Board.Leds with { VfTolerance = 0 } },
            Chip = model.Chip with
            {
                Protections = [.. rules],
                Drivers = drivers with
                {
                    Gain = Typical(drivers.Gain),
                    Reference = drivers.Reference is { } reference ? Typical(reference) : null,
                    Regulation = Typical(drivers.Regulation),
                },
            },
        };
    }
}
