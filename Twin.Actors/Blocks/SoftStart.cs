using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

internal enum SoftStartPhase
{
    Off,

    /// <summary>A soft start that is counted in clocks waits for PWM to be high.</summary>
    Waiting,
    Rising,
    Ended,
}

/// <summary>How far a start has come. A protection that discharges SS does not set this back.</summary>
internal readonly record struct SoftStart(SoftStartPhase Phase, long FromNs = 0, double Volts = 0, double VoltsPerSecond = 0)
{
    /// <summary>Stands for "at once", as with c_ss open.</summary>
    private const double FastestVoltsPerSecond = 1e12;

    public long EndsNs(Wiring wiring) => Phase == SoftStartPhase.Rising && VoltsPerSecond > 0
        ? VirtualTime.After(FromNs, VirtualTime.FromSeconds(Math.Max(0, EndVolts(wiring) - Volts) / VoltsPerSecond))
        : VirtualTime.Never;

    /// <summary>As it stands at a moment, in surroundings that may have changed.</summary>
    public SoftStart At(long nowNs, Wiring wiring, Conditions conditions, Control control, Clock clock)
    {
        var spec = wiring.Chip.SoftStart;
        if (!control.Active)
        {
            return default;
        }

        if (Phase < SoftStartPhase.Rising && spec.Clocks is not null && !clock.Pwm.IsHigh(nowNs))
        {
            return new(SoftStartPhase.Waiting);
        }

        var farads = conditions.IsOpen(Part.CSs) ? 0 : conditions.Drifted(wiring.Model, Part.CSs) ?? 0;
        var shorted = conditions.IsShort(Part.CSs);
        var slope = spec.Clocks is { } clocks ? EndVolts(wiring) * clock.Hertz / wiring.Device.Of(clocks)
            : shorted ? 0
            : Math.Min(FastestVoltsPerSecond, (spec.Current is { } current ? wiring.Device.Of(current) : 1) / farads);
        var next = Phase < SoftStartPhase.Rising ? new SoftStart(SoftStartPhase.Rising, nowNs, 0, slope)
            : slope == VoltsPerSecond ? this
            : new SoftStart(Phase, nowNs, shorted ? 0 : Volts + (VoltsPerSecond * VirtualTime.ToSeconds(nowNs - FromNs)), slope);
        return next.EndsNs(wiring) <= nowNs ? next with { Phase = SoftStartPhase.Ended } : next;
    }

    private static double EndVolts(Wiring wiring) => wiring.Device.Of(wiring.Chip.SoftStart.EndsAt);
}
