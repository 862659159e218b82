using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>From the oscillator: a span of clocks has passed, however long.</summary>
/// <param name="HighNs">Exactly how long PWM was high in it.</param>
/// <param name="EndsHigh">PWM's level in its last nanosecond.</param>
/// <param name="UnbrokenNs">How much of its end PWM spent at that level.</param>
internal sealed record ClockTick(long FromNs, long ToNs, long Millihertz, long HighNs, bool EndsHigh, long UnbrokenNs)
    : BlockMessage
{
    public long SpanNs => ToNs - FromNs;

    public override string TranscriptDetail => $"{ToClocks(SpanNs):0.##} clocks, {ToClocks(HighNs):0.##} with PWM high";

    public static ClockTick Between(Clock clock, long fromNs, long toNs)
    {
        var lastNs = toNs - 1;
        var levelSinceNs = Math.Max(fromNs, clock.Pwm.LastEdgeNs(lastNs));
        return new ClockTick(
            fromNs,
            toNs,
            clock.CountingMillihertz,
            HighNs: clock.Pwm.HighNsBetween(fromNs, toNs),
            EndsHigh: clock.Pwm.IsHigh(lastNs),
            UnbrokenNs: toNs - levelSinceNs);
    }

    private double ToClocks(long ns) => ns * 1e-12 * Millihertz;
}

/// <summary>From the oscillator: the frequency or the PWM waveform has changed.</summary>
internal sealed record ClockChanged(Clock Clock) : BlockMessage
{
    public override string TranscriptDetail => Engineering.Format(Clock.Hertz, Dimension.Hertz);
}

/// <summary>From the block that owns a comparator: it has tripped or released.</summary>
/// <param name="Bit">The comparator's number in <see cref="Wiring"/>.</param>
/// <param name="Channel">0 for one that belongs to no channel.</param>
internal sealed record ThresholdCrossed(int Bit, Comparator Comparator, bool Tripped, int Channel = 0) : BlockMessage
{
    public override string TranscriptDetail
    {
        get
        {
            var side = Comparator.Above == Tripped ? "above" : "below";
            var level = Tripped ? Comparator.Trip : Comparator.Release;
            return $"{Comparator.Pin.Wire()} {side} {Comparator.FormatLevel(level)}";
        }
    }
}

/// <summary>From a channel: its load, and the VOUT that would change none of its comparators.</summary>
/// <param name="QuietVout">Null when they have yet to look: the channel then wants VOUT as soon as PWM is high.</param>
internal sealed record LoadChanged(int Channel, LedChannel Load, Interval? QuietVout) : BlockMessage
{
    /// <summary>A level beyond this is out of reach, and is not printed.</summary>
    private const double UnreachableVolts = 1e9;

    public override string TranscriptDetail => DescribeLoad() + DescribeLevels();

    private static string DescribeLevel(string side, double volts) =>
        Math.Abs(volts) < UnreachableVolts ? $"; watches VOUT {side} {FormatVolts(volts)}" : "";

    private string DescribeLoad()
    {
        if (Load.Path != StringPath.Whole)
        {
            return Load.Path.Wire();
        }

        return $"{Engineering.Format(Load.SinkAmperes, Dimension.Amperes)} from {FormatVolts(Load.FullCurrentVout)}";
    }

    private string DescribeLevels()
    {
        if (QuietVout is not { } quiet)
        {
            return "; asks for VOUT";
        }

        return DescribeLevel("under", quiet.Low) + DescribeLevel("over", quiet.High);
    }
}

/// <summary>From a latched channel: its pin is pulled up, and its comparators have looked again.</summary>
internal sealed record PulledUp(int Channel) : BlockMessage;

/// <summary>From the DC/DC loop to a channel: PWM is high, and VOUT is outside the channel's quiet range.</summary>
internal sealed record LevelCrossed(int Channel, double VoutVolts) : BlockMessage
{
    public override string TranscriptDetail => $"VOUT {FormatVolts(VoutVolts)}";
}

/// <summary>From the DC/DC loop: its run stopped at this moment, to which the messages that follow belong.</summary>
internal sealed record Stopped(long AtNs) : BlockMessage
{
    public override string TranscriptDetail => $"at {FormatTime(AtNs)}";
}

/// <summary>From the DC/DC loop: SS has reached its end, which arms some protections.</summary>
internal sealed record SoftStartEnded : BlockMessage;

/// <summary>From the DC/DC loop: what the gate drivers and the sinks turn into heat.</summary>
internal sealed record Dissipated(double Watts) : BlockMessage
{
    public override string TranscriptDetail => Engineering.Format(Watts, Dimension.Watts);
}

/// <summary>From the DC/DC loop: the rail kept crossing thresholds through a settling window, as in an OVP hiccup.</summary>
/// <param name="IsSteady">It will go on just so, and is no longer stepped.</param>
internal sealed record HiccupObserved(long FromNs, long ToNs, bool IsSteady) : BlockMessage
{
    public override string TranscriptName => "Hunted";

    public override string TranscriptDetail => $"for {FormatTime(ToNs - FromNs)}{(IsSteady ? ", and will go on so" : "")}";
}

/// <summary>From the DC/DC loop: a rail that was in a steady hiccup is being stepped again.</summary>
internal sealed record SteadyHiccupEnded : BlockMessage
{
    public override string TranscriptName => "HuntEnded";
}

/// <summary>From the DC/DC loop, in answer to <see cref="Probe"/>: what an oscilloscope would show.</summary>
internal sealed record ProbeReading(
    double Vout, double OvpPinVolts, double SsVolts, double CompVolts, double CoilAmperes, double PeakAmperes) : BlockMessage;

/// <summary>From the protection block: what the channels and the DC/DC loop may do.</summary>
internal sealed record ControlChanged(Control Control) : BlockMessage
{
    public override string TranscriptDetail
    {
        get
        {
            var converter = Control.Active ? "on" : "off";
            var leds = Control.LedsOn ? "on" : "off";
            var latched = Enumerable.Range(1, Chip.MaxChannels)
                .Where(channel => Control.LatchedChannels.Has(channel))
                .Select(channel => $", {channel} latched");
            return $"converter {converter}, LEDs {leds}{string.Concat(latched)}";
        }
    }
}

/// <summary>From the protection block: an event for the unit to number.</summary>
internal sealed record EventRaised(UnitEvent Event) : BlockMessage
{
    public override string TranscriptName => "Happened";

    public override string TranscriptDetail => Event.Describe();
}
