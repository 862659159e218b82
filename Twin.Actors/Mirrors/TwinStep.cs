using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Units;

namespace Twin.Actors.Mirrors;

/// <summary>One run of a twin on a unit actor: a <c>Begin</c> or a <c>Resume</c>, and then an <c>Advance</c>.</summary>
internal sealed record TwinStep(Advance Advance, BeginUnit? Begin = null, ResumeUnit? Resume = null)
{
    private const long StartUpNs = 2 * VirtualTime.Second;
    private const long WarmUpNs = 60 * VirtualTime.Second;

    /// <summary>The inputs at which a <see cref="WarmUp"/> ends; null for any other step.</summary>
    public Inputs? WarmsUpTo { get; private init; }

    /// <summary>A step that starts a unit and runs it for a minute, ending at these inputs.</summary>
    public static TwinStep WarmUp(Device device, Inputs inputs)
    {
        // It starts on a good supply at full duty: a dim or starved start can latch a unit that would have kept running.
        var supply = device.Board.Supply;
        var startVcc = inputs.Vcc < supply.Min ? supply.Nominal : inputs.Vcc;
        var startInputs = inputs with { Vcc = startVcc, Pwm = inputs.Pwm with { Duty = 1 } };

        var toFinalInputs = new InputChange { Vcc = inputs.Vcc, Pwm = new PwmChange(Duty: inputs.Pwm.Duty) };
        var afterStartUp = new TimedCommand(StartUpNs, new UnitCommand { Set = toFinalInputs });
        var advance = new Advance(WarmUpNs) { Commands = startInputs == inputs ? [] : [afterStartUp] };
        return new TwinStep(advance, new BeginUnit(device, startInputs)) { WarmsUpTo = inputs };
    }

    /// <summary>Runs the step on a unit actor that is leased from the engine.</summary>
    public async Task<AdvanceResult> RunAsync(UnitEngine engine, CancellationToken cancellation)
    {
        using var unit = LeaseUnit(engine);
        return await unit.AdvanceAsync(Advance, cancellation);
    }

    private UnitLease LeaseUnit(UnitEngine engine)
    {
        if (Begin is not null)
        {
            return engine.Begin(Begin);
        }

        if (Resume is not null)
        {
            return engine.Resume(Resume.Device, Resume.Checkpoint);
        }

        throw new InvalidOperationException("A borrowed unit must be opened.");
    }
}
