using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>The stages of a <see cref="SoftStart"/>.</summary>
internal enum SoftStartPhase
{
    Off,

    /// <summary>A soft start that is counted in clocks waits for PWM to be high.</summary>
    Waiting,
    Rising,
    Ended,
}

/// <summary>
/// How far a start has come, as the line SS(t) = volts + slope x (t - from). It times the end of soft start. A protection that
/// discharges SS pulls down <see cref="Rail.SsVolts"/>, and does not set this back.
/// </summary>
internal readonly record struct SoftStart(SoftStartPhase Phase, long FromNs = 0, double Volts = 0, double VoltsPerSecond = 0)
{
    /// <summary>Stands for "at once", as with c_ss open.</summary>
    private const double FastestVoltsPerSecond = 1e12;

    /// <summary>When SS will reach its end: t = (end - volts) / slope.</summary>
    public long EndsNs(Wiring wiring)
    {
        if (Phase == SoftStartPhase.Rising && VoltsPerSecond > 0)
        {
            var remainingVolts = Math.Max(0, EndVolts(wiring) - Volts);
            return VirtualTime.After(FromNs, VirtualTime.FromSeconds(remainingVolts / VoltsPerSecond));
        }

        return VirtualTime.Never;
    }

    /// <summary>The soft start as it stands at a moment, under conditions that may have changed.</summary>
    public SoftStart Update(long nowNs, Wiring wiring, Conditions conditions, Control control, Clock clock)
    {
        if (!control.Active)
        {
            return new SoftStart(SoftStartPhase.Off);
        }

        var hasBegun = Phase is SoftStartPhase.Rising or SoftStartPhase.Ended;
        var isCountedInClocks = wiring.Chip.SoftStart.Clocks is not null;
        if (!hasBegun && isCountedInClocks && !clock.Pwm.IsHigh(nowNs))
        {
            return new SoftStart(SoftStartPhase.Waiting);
        }

        var slope = FindVoltsPerSecond(wiring, conditions, clock);
        var next = this;
        if (!hasBegun)
        {
            next = new SoftStart(SoftStartPhase.Rising, nowNs, Volts: 0, slope);
        }
        else if (slope != VoltsPerSecond)
        {
            var reachedVolts = Volts + (VoltsPerSecond * VirtualTime.ToSeconds(nowNs - FromNs));
            next = new SoftStart(Phase, nowNs, conditions.IsShort(Part.CSs) ? 0 : reachedVolts, slope);
        }

        return next.EndsNs(wiring) <= nowNs ? next with { Phase = SoftStartPhase.Ended } : next;
    }

    private static double FindVoltsPerSecond(Wiring wiring, Conditions conditions, Clock clock)
    {
        var spec = wiring.Chip.SoftStart;
        if (spec.Clocks is { } clocks)
        {
            // t_ss = clocks / fosc (BD9421, "Soft Start Time setting"), so slope = end x fosc / clocks.
            return EndVolts(wiring) * clock.Hertz / wiring.Device.GetValue(clocks);
        }

        if (conditions.IsShort(Part.CSs))
        {
            return 0;
        }

        // t_ss = c_ss x end / I_SS (BD81A74, "Setting of Soft Start Time"), so slope = I_SS / c_ss.
        var amperes = spec.Current is { } current ? wiring.Device.GetValue(current) : 1;
        return Math.Min(FastestVoltsPerSecond, amperes / conditions.Farads(wiring.Model, Part.CSs));
    }

    private static double EndVolts(Wiring wiring) => wiring.Device.GetValue(wiring.Chip.SoftStart.EndsAt);
}
