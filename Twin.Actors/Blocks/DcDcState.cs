using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

internal sealed record DcDcState(Rail Rail) : BlockState
{
    public SoftStart SoftStart { get; init; }

    public SettlingWindow Window { get; init; }

    /// <summary>Set while the rail is not stepped.</summary>
    public SteadyState? Repose { get; init; }

    /// <summary>The comparators' answers as the protection counters know them.</summary>
    public ulong Told { get; init; }

    public double ToldWatts { get; init; }

    /// <summary>The earliest that the rail's next step can end.</summary>
    public static long StepsNs(in Rail rail, SteadyState? repose) =>
        repose?.WakesNs ?? (rail.Coasting ? rail.Coast.EndNs : rail.AtNs + 1);

    public long StepsNs() => StepsNs(Rail, Repose);

    /// <summary>VOUT as while PWM is high, without ripple once the rail has settled.</summary>
    public double LitVolts(long nowNs, PwmWave pwm) =>
        Repose?.MeanVolts ?? (pwm.Dimmed && !pwm.IsHigh(nowNs) && Rail.LitVolts > 0 ? Rail.LitVolts : Rail.VoltsAt(nowNs));
}

/// <summary>A rail that is still, or repeats itself.</summary>
/// <param name="MeanVolts">While PWM is high.</param>
/// <param name="LoopNs">The time after which it is as it was; 0 when it is still.</param>
/// <param name="WakesNs">When a slow ramp will have moved VCC enough to look again.</param>
internal sealed record SteadyState(double MeanVolts, long LoopNs = 0, bool Hunting = false, long WakesNs = VirtualTime.Never);
