namespace Twin.Actors.Circuit;

/// <summary>The converter between two steps. It is mutable because a start-up is 20,000 steps.</summary>
internal record struct Rail
{
    /// <summary>Where the last whole step ended. Steps are never cut short, so slicing time changes nothing.</summary>
    public long AtNs;
    public double Volts;
    public double CoilAmperes;
    public double PeakAmperes;
    public double CompCapVolts;
    public double CompVolts;
    public double SsVolts;

    /// <summary>VOUT when PWM was last high.</summary>
    public double LitVolts;

    /// <summary>Spread spectrum's place in its sweep, from 0 to 1.</summary>
    public double SweepPhase;
    public int TrailingPulses;

    /// <summary>The cycles without a limited pulse that OCP still needs to count as released.</summary>
    public int OcpHold;
    public bool PreBoost;

    /// <summary>COMP follows SS, until the LEDs reach their current.</summary>
    public bool Led;

    /// <summary>PWM was high in the last step.</summary>
    public bool Lit;

    /// <summary>The last step moved neither the coil nor COMP, so the next may be a coast.</summary>
    public bool Idle;

    /// <summary>The answers of its comparators.</summary>
    public ulong Tripped;

    /// <summary>
    /// How long an earlier PWM waveform was high in the step under way, and when it gave way to the present one.
    /// </summary>
    public long CarriedHighNs;
    public long CarriedUntilNs;

    /// <summary>The step under way, if it is a coast.</summary>
    public Coast Coast;

    public readonly bool Coasting => Coast.EndNs > AtNs;

    public readonly double VoltsAt(long atNs) => Coasting ? Coast.After(Volts, Math.Min(atNs, Coast.EndNs) - AtNs) : Volts;
}

/// <summary>A stretch without switching, in which c_out runs down into a straight piece of the load.</summary>
/// <param name="PerSecond">The inverse of the time constant.</param>
internal readonly record struct Coast(long EndNs, double VoltsPerSecond, double PerSecond, double LowestVolts)
{
    public double After(double volts, long ns)
    {
        var seconds = ns * 1e-9;
        var decay = PerSecond * seconds;
        return Math.Max(LowestVolts, volts + (VoltsPerSecond * (decay < 1e-6 ? seconds : (1 - Math.Exp(-decay)) / PerSecond)));
    }

    /// <summary>How long it takes to reach its lowest voltage.</summary>
    public long NsToLowest(double volts)
    {
        var seconds = VoltsPerSecond < 0 ? (LowestVolts - volts) / VoltsPerSecond : double.PositiveInfinity;
        var share = PerSecond * seconds;
        return share < 1
            ? VirtualTime.After(1, VirtualTime.FromSeconds(share < 1e-6 ? seconds : -Math.Log(1 - share) / PerSecond))
            : VirtualTime.Never;
    }
}
