using System.Diagnostics;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Embedding;

namespace Twin.Actors;

/// <summary>
/// One simulated backlight, whose time moves only when it is advanced. The same calls give the same events in every run, however
/// the time is sliced. It runs on the caller's thread: use a unit from one thread at a time, and different units from any.
/// </summary>
/// <remarks>
/// A new unit is at time 0 with its board's nominal supply and ambient, EN high and PWM at full duty. What is set or injected
/// before time first moves is there from power-up. A call that throws <see cref="ArgumentException"/> changes nothing.
/// </remarks>
public sealed class BacklightUnit : IDisposable
{
    private readonly UnitSession session;

    /// <summary>Builds a unit with typical constants.</summary>
    public BacklightUnit(BoardDesign board)
        : this(board, Variation.Typical)
    {
    }

    /// <summary>Builds a unit with every constant at one of its limits.</summary>
    public BacklightUnit(BoardDesign board, Corner corner)
        : this(board, Variation.AtCorner(ToLimit(corner)))
    {
    }

    /// <summary>Builds a unit with each constant drawn from within its limits, as <c>twin run --seed</c> does.</summary>
    public BacklightUnit(BoardDesign board, ulong seed)
        : this(board, Variation.FromSeed(seed))
    {
    }

    private BacklightUnit(BoardDesign board, Variation variation)
    {
        ArgumentNullException.ThrowIfNull(board);
        session = new UnitSession(new Device(board.Model, variation));
    }

    /// <summary>The time since power-up, cut to 100 ns. <see cref="UnitState.T"/> has it to the nanosecond.</summary>
    public TimeSpan Now => TimeSpan.FromTicks(session.NowNs / TimeSpan.NanosecondsPerTick);

    /// <summary>The FAIL pins, as a microcontroller's inputs would read them now.</summary>
    public PinLevels Pins => State.Pins ?? throw new UnreachableException("Every simulated unit's state has its pins.");

    /// <summary>The mode, voltages, currents, protections and faults now.</summary>
    public UnitState State => session.Latest.State;

    /// <summary>The events so far, oldest first, but for those already taken. Later calls do not change the list.</summary>
    public IReadOnlyList<UnitEvent> Events => session.Events;

    /// <summary>Returns <see cref="Events"/> and empties it, so that the next call gives only what is new.</summary>
    public IReadOnlyList<UnitEvent> TakeEvents()
    {
        var events = Events;
        session.ForgetEvents();
        return events;
    }

    /// <summary>Changes the inputs that are named, as in <c>Set(en: true, duty: 0.4)</c>. The others stay as they are.</summary>
    /// <param name="vcc">The supply, in volts.</param>
    /// <param name="en">The EN pin; true is high.</param>
    /// <param name="duty">The PWM pin's duty, from 0 to 1.</param>
    /// <param name="frequency">The PWM pin's frequency, in hertz.</param>
    /// <param name="ambient">The temperature around the board, in °C.</param>
    /// <param name="sync">The SYNC clock, in hertz; 0 takes it away.</param>
    /// <param name="vdac">The VDAC pin, in volts.</param>
    /// <param name="vref">The VREF pin, in volts.</param>
    /// <param name="ramp">How long the analog inputs and the duty take to get there.</param>
    /// <exception cref="ArgumentException">No input is named, a value is impossible, or the chip lacks the pin.</exception>
    public void Set(
        double? vcc = null,
        bool? en = null,
        double? duty = null,
        double? frequency = null,
        double? ambient = null,
        double? sync = null,
        double? vdac = null,
        double? vref = null,
        TimeSpan? ramp = null)
    {
        var inputs = new InputChange
        {
            Vcc = vcc,
            En = en,
            Pwm = (duty ?? frequency) is null ? null : new PwmChange(frequency, duty),
            Ambient = ambient,
            Sync = sync,
            Vdac = vdac,
            Vref = vref,
        };
        if (inputs == new InputChange())
        {
            throw new ArgumentException("name at least one input to set");
        }

        session.Apply(new UnitCommand { Set = ArgumentChecks.CheckInputs(inputs), Ramp = ToSeconds(ramp, nameof(ramp)) });
    }

    /// <summary>Drives the PWM pin to a level, where it stays until the next edge or a new duty.</summary>
    public void SetPwmPin(bool high)
    {
        var edge = new PwmChange { Level = high ? PinLevel.High : PinLevel.Low };
        session.Apply(new UnitCommand { Set = new InputChange { Pwm = edge } });
    }

    /// <summary>Starts to drive VCC through a built-in course of a car's supply, such as a cold crank.</summary>
    public void Play(SupplyProfile profile)
    {
        if (!Enum.IsDefined(profile))
        {
            throw new ArgumentOutOfRangeException(nameof(profile), profile, "There is no such profile.");
        }

        session.Apply(new UnitCommand { Play = new Play(profile) });
    }

    /// <summary>Changes the circuit. The chip finds the fault, or misses it, through its own comparators and counters.</summary>
    /// <param name="fault">Such as <c>new Fault(FaultKind.LedOpen) { Channel = 2 }</c>.</param>
    /// <param name="lasting">The fault goes away by itself after this. Without it, it stays until it is cleared.</param>
    /// <exception cref="ArgumentException">The fault lacks a field that its kind needs, or does not fit the board.</exception>
    public void Inject(Fault fault, TimeSpan? lasting = null)
    {
        ArgumentNullException.ThrowIfNull(fault);
        if (lasting is { } span)
        {
            ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(span, TimeSpan.Zero, nameof(lasting));
        }

        var complete = ArgumentChecks.CheckFaultToInject(fault);
        session.Apply(new UnitCommand { Inject = complete, For = ToSeconds(lasting, nameof(lasting)) });
    }

    /// <summary>Mends every fault. What the chip has latched stays latched until EN or UVLO resets it.</summary>
    public void Clear() => session.Apply(new UnitCommand { Clear = Clearing.All });

    /// <summary>Mends the faults that have every field that <paramref name="matching"/> gives.</summary>
    /// <exception cref="ArgumentException">It names a channel or a part that the board lacks.</exception>
    public void Clear(Fault matching)
    {
        ArgumentNullException.ThrowIfNull(matching);
        session.Apply(new UnitCommand { Clear = new Clearing(ArgumentChecks.CheckFaultToClear(matching)) });
    }

    /// <summary>Lets time pass.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The time is negative, or takes the unit past 100 years.</exception>
    public void Advance(TimeSpan time) =>
        session.Advance(ArgumentChecks.ToNanoseconds(time, session.NowNs, nameof(time)), stopsAtFailChange: false);

    /// <summary>
    /// Lets time pass, and stops at the very moment at which a FAIL pin changes, in either direction. A chip with no FAIL pin
    /// stops at its next <see cref="FailChanged"/> event.
    /// </summary>
    /// <param name="limit">The longest time to let pass.</param>
    /// <returns>True if it stopped at a change; false if the whole time passed without one.</returns>
    /// <exception cref="ArgumentOutOfRangeException">The limit is negative, or takes the unit past 100 years.</exception>
    public bool AdvanceUntilFail(TimeSpan limit)
    {
        session.Advance(ArgumentChecks.ToNanoseconds(limit, session.NowNs, nameof(limit)), stopsAtFailChange: true);
        return session.Latest.HasStoppedAtFailChange;
    }

    /// <summary>Frees the unit's actors for another unit. Its last state and its events can still be read.</summary>
    public void Dispose() => session.Dispose();

    private static Limit ToLimit(Corner corner) => corner switch
    {
        Corner.Min => Limit.Min,
        Corner.Typ => Limit.Typ,
        Corner.Max => Limit.Max,
        _ => throw new ArgumentOutOfRangeException(nameof(corner), corner, "There is no such corner."),
    };

    private double? ToSeconds(TimeSpan? span, string name) =>
        span is { } given ? VirtualTime.ToSeconds(ArgumentChecks.ToNanoseconds(given, session.NowNs, name)) : null;
}
