using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>What blocks and their unit say to each other. All of it is immutable, and all of it is about one instant.</summary>
internal abstract record BlockMessage
{
    /// <summary>What follows its name in a transcript.</summary>
    public virtual string Words => "";

    protected static string Volts(double volts) => Engineering.Format(volts, Dimension.Volts);

    protected static string Time(long ns) => Engineering.Format(VirtualTime.ToSeconds(ns), Dimension.Seconds, 7);
}

/// <summary>Gives a block its board, its own state, and what it last heard from the others.</summary>
internal sealed record Restore(Wiring Wiring, Conditions Conditions, BlockStates States) : BlockMessage;

internal sealed record ConditionsChanged(Conditions Conditions) : BlockMessage
{
    public override string Words =>
        $"VCC {Volts(Conditions.Vcc.Volts)}, EN {(Conditions.En ? "high" : "low")}, duty {Conditions.Pwm.Duty * 100:G4} %"
        + string.Concat(Conditions.Faults.Select(fault => $", {fault.Describe()}"));
}

/// <summary>Asks the oscillator for the tick that brings time to a moment.</summary>
internal sealed record Elapse(long ToNs) : BlockMessage
{
    public override string Words => $"to {Time(ToNs)}";
}

/// <summary>A span of clocks, however long.</summary>
/// <param name="HighNs">Exactly how long PWM was high in it.</param>
/// <param name="EndsHigh">PWM's level in its last nanosecond.</param>
/// <param name="UnbrokenNs">How much of its end PWM spent at that level.</param>
internal sealed record ClockTick(long FromNs, long ToNs, long Millihertz, long HighNs, bool EndsHigh, long UnbrokenNs)
    : BlockMessage
{
    public long SpanNs => ToNs - FromNs;

    public override string Words =>
        $"{SpanNs * 1e-12 * Millihertz:0.##} clocks, {HighNs * 1e-12 * Millihertz:0.##} with PWM high";

    public static ClockTick Of(Clock clock, long fromNs, long toNs) => new(
        fromNs, toNs, clock.Millihertz, clock.Pwm.HighBetween(fromNs, toNs), clock.Pwm.IsHigh(toNs - 1),
        toNs - Math.Max(fromNs, clock.Pwm.LastEdge(toNs - 1)));
}

internal sealed record ClockChanged(Clock Clock) : BlockMessage
{
    public override string Words => Engineering.Format(Clock.Hertz, Dimension.Hertz);
}

/// <summary>A comparator tripped or let go.</summary>
/// <param name="Channel">0 for one that belongs to no channel.</param>
internal sealed record ThresholdCrossed(int Bit, Comparator Comparator, bool Tripped, int Channel = 0) : BlockMessage
{
    public override string Words =>
        $"{Comparator.Pin.Wire()} {(Comparator.Above == Tripped ? "above" : "below")} "
        + Comparator.Format(Tripped ? Comparator.Trip : Comparator.Release);
}

/// <summary>A channel's load curve, and the VOUT that its comparators would not notice.</summary>
/// <param name="Quiet">Null when they have yet to look: it wants VOUT as soon as PWM is high.</param>
internal sealed record LoadChanged(int Channel, LedChannel Load, Interval? Quiet) : BlockMessage
{
    public override string Words =>
        (Load.Path == StringPath.Whole
            ? $"{Engineering.Format(Load.SinkAmperes, Dimension.Amperes)} from {Volts(Load.FullVolts)}"
            : Load.Path.Wire())
        + (Quiet is { } quiet ? Watching("under", quiet.Low) + Watching("over", quiet.High) : "; asks for VOUT");

    private static string Watching(string side, double volts) =>
        Math.Abs(volts) < 1e9 ? $"; watches VOUT {side} {Volts(volts)}" : "";
}

/// <summary>VOUT, with PWM high, is outside what a channel would not notice.</summary>
internal sealed record LevelCrossed(int Channel, double VoutVolts) : BlockMessage
{
    public override string Words => $"VOUT {Volts(VoutVolts)}";
}

/// <summary>A latched channel's pin is pulled up, and its comparators have looked again.</summary>
internal sealed record PulledUp(int Channel) : BlockMessage;

internal sealed record ControlChanged(Control Control) : BlockMessage
{
    public override string Words =>
        $"converter {(Control.Active ? "on" : "off")}, LEDs {(Control.LedsOn ? "on" : "off")}"
        + string.Concat(
            Enumerable.Range(1, Chip.MaxChannels).Where(n => Control.LatchedChannels.Has(n)).Select(n => $", {n} latched"));
}

/// <summary>Lets the DC/DC loop run up to a moment, or to its first crossing.</summary>
internal sealed record RunUntil(long UntilNs) : BlockMessage
{
    public override string Words => Time(UntilNs);
}

/// <summary>The DC/DC loop stopped here to say what follows.</summary>
internal sealed record Stopped(long AtNs) : BlockMessage
{
    public override string Words => $"at {Time(AtNs)}";
}

internal sealed record SoftStartEnded : BlockMessage;

/// <summary>What the gate drivers and the sinks turn into heat.</summary>
internal sealed record Dissipated(double Watts) : BlockMessage
{
    public override string Words => Engineering.Format(Watts, Dimension.Watts);
}

/// <summary>The rail kept crossing thresholds for a while.</summary>
/// <param name="ForGood">It will go on just so, and is no longer stepped.</param>
internal sealed record Hunted(long FromNs, long ToNs, bool ForGood) : BlockMessage
{
    public override string Words => $"for {Time(ToNs - FromNs)}{(ForGood ? ", and will go on so" : "")}";
}

/// <summary>The rail is being stepped again.</summary>
internal sealed record HuntEnded : BlockMessage;

/// <summary>Asks the DC/DC loop what an oscilloscope would show. It changes nothing.</summary>
internal sealed record Probe(long AtNs) : BlockMessage;

internal sealed record Probed(
    double Vout, double OvpPinVolts, double SsVolts, double CompVolts, double CoilAmperes, double PeakAmperes) : BlockMessage;

/// <summary>An event for the unit to number.</summary>
internal sealed record Happened(UnitEvent Event) : BlockMessage
{
    public override string Words => Event.Describe();
}

/// <summary>A block has heard all that there is for now, and must answer with <see cref="Said"/>.</summary>
internal sealed record EndOfRound
{
    public static EndOfRound Instance { get; } = new();
}

/// <param name="State">Kept by the unit only to show it, and to rebuild the block.</param>
internal sealed record Said(ImmutableArray<BlockMessage> Messages, BlockState State);
