using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Units;

namespace Twin.Actors.Mirrors;

/// <summary>What to send a unit actor: at most one of the openings, then the advance.</summary>
internal sealed record TwinStep(Advance Advance, Begin? Begin = null, Resume? Resume = null)
{
    /// <summary>Brings up a unit that has been running for a minute with these inputs.</summary>
    public static TwinStep AlreadyRunning(Device device, Inputs inputs)
    {
        // It started on a good supply at full duty: a start that is dim or starved can latch a unit that would have kept running.
        var supply = device.Board.Supply;
        var vcc = inputs.Vcc < supply.Min ? supply.Nominal : inputs.Vcc;
        var start = inputs with { Vcc = vcc, Pwm = inputs.Pwm with { Duty = 1 } };
        var then = new UnitCommand { Set = new() { Vcc = inputs.Vcc, Pwm = new(Duty: inputs.Pwm.Duty) } };
        ImmutableArray<TimedCommand> commands = start == inputs ? [] : [new(2 * VirtualTime.Second, then)];
        return new TwinStep(new Advance(60 * VirtualTime.Second) { Commands = commands }, new Begin(device, start));
    }

    public async Task<AdvanceResult> RunAsync(Engine engine, CancellationToken cancellation)
    {
        using var unit = Begin is not null ? engine.Begin(Begin)
            : Resume is not null ? engine.Resume(Resume.Device, Resume.Checkpoint)
            : throw new InvalidOperationException("A borrowed unit must be opened.");
        return await unit.AdvanceAsync(Advance, cancellation);
    }
}

/// <summary>Keeps a typical unit in step with the inputs that a real one reports, at the least cost.</summary>
internal sealed class TwinDriver(BoardModel model)
{
    private const int MaxOpenings = 256;

    /// <summary>By now a unit has settled, its junction too, so a longer gap need not be simulated.</summary>
    private const long LongestStepNs = 60 * VirtualTime.Second;

    private const long ReheatEveryNs = 10 * VirtualTime.Second;

    /// <summary>
    /// Thousands of units of one board come online with the same round inputs. The first of them runs the start-up.
    /// </summary>
    private static readonly ConditionalWeakTable<BoardModel, ConcurrentDictionary<Inputs, AdvanceResult>> Openings = [];

    private readonly Device device = Device.Typical(model);
    private AdvanceResult? last;
    private Inputs held = model.DefaultInputs;
    private DateTime at;
    private long nowNs;
    private long advancedNs;
    private long changedNs;
    private long unsteadyNs;
    private bool warming;

    /// <summary>Null until the first step has been answered.</summary>
    public UnitState? State => last?.State;

    /// <summary>The rail is still, or has been at work for so long that it only follows its inputs.</summary>
    public bool Steady => last is { Moving: false } || nowNs - unsteadyNs > VirtualTime.Second;

    /// <summary>Its inputs changed at the last step, or within the second before it.</summary>
    public bool Jolted => changedNs > 0 && nowNs - changedNs < VirtualTime.Second;

    /// <summary>The next step is a power-up, and not a unit that is already running.</summary>
    public bool StartsCold { get; set; }

    /// <summary>What must run before <see cref="State"/> is as of <paramref name="time"/>; null when it is already.</summary>
    public TwinStep? Plan(Inputs reported, DateTime time)
    {
        var gapNs = Math.Min(LongestStepNs, VirtualTime.FromSeconds((time - at).TotalSeconds));
        at = time;
        if (last is null)
        {
            return Open(reported);
        }

        nowNs += gapNs;
        var change = Deadband.Change(held, reported);
        var heating = advancedNs - changedNs < LongestStepNs && nowNs - advancedNs >= ReheatEveryNs;
        if (change is null && !last.Moving && last.DueNs > nowNs && !heating)
        {
            return null;
        }

        // The change came at some time since the last sample; halfway is the least wrong.
        var advance = new Advance(nowNs) { Commands = change is null ? [] : [new(nowNs - (gapNs / 2), new() { Set = change })] };
        (held, changedNs) = change is null ? (held, changedNs) : (held.With(change), nowNs);
        return new TwinStep(advance, Resume: new Resume(device, last.Checkpoint));
    }

    public void Took(AdvanceResult advanced)
    {
        if (warming)
        {
            var known = Openings.GetOrCreateValue(model);
            if (known.Count >= MaxOpenings)
            {
                known.Clear();
            }

            known[held] = advanced;
        }

        (last, advancedNs, warming) = (advanced, nowNs, false);
        unsteadyNs = advanced.State.Mode == Mode.Running ? unsteadyNs : nowNs;
    }

    /// <summary>Forgets the twin's past, so that the next step opens it afresh.</summary>
    public void Drop() => (last, warming) = (null, false);

    /// <summary>
    /// Drops a twin that may have latched on what its inputs went through. One that has met no change would do the same again.
    /// </summary>
    public void Reopen()
    {
        if (changedNs > 0)
        {
            Drop();
        }
    }

    private TwinStep? Open(Inputs reported)
    {
        held = Deadband.Rounded(reported);
        var step = StartsCold ? new TwinStep(new Advance(0), new Begin(device, held)) : TwinStep.AlreadyRunning(device, held);
        (nowNs, changedNs, unsteadyNs) = (step.Advance.UntilNs, 0, 0);
        if (!StartsCold && Openings.GetOrCreateValue(model).TryGetValue(held, out var known))
        {
            Took(known);
            return null;
        }

        (warming, StartsCold) = (!StartsCold, false);
        return step;
    }
}
