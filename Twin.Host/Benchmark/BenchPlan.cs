namespace Twin.Host.Benchmark;

/// <summary>What one run of <c>twin bench</c> does.</summary>
internal sealed record BenchPlan
{
    /// <summary>This count includes <see cref="StuckUnits"/>.</summary>
    public int SimulatedUnits { get; init; }

    /// <summary>Units that are held in OVP hiccup or current limit during the load, and so keep raising events.</summary>
    public int StuckUnits { get; init; }

    /// <summary>Units that the service mirrors from telemetry, which the benchmark makes up.</summary>
    public int RealUnits { get; init; }

    /// <summary>How long the settled fleet is watched.</summary>
    public TimeSpan IdleTime { get; init; }

    /// <summary>How long faults and telemetry are sent.</summary>
    public TimeSpan LoadTime { get; init; }

    public double FaultsPerSecond { get; init; }

    /// <summary>From all real units together.</summary>
    public double SamplesPerSecond { get; init; }

    /// <summary>The real units send a message of their own, which the service reads through a mapping.</summary>
    public bool IsMapped { get; init; }

    /// <summary>Whether the service stores the real units' readings, as it does by default.</summary>
    public bool StoresHistory { get; init; } = true;

    /// <summary>After the steady load, inject a fault into every unit at once.</summary>
    public bool HasBurst { get; init; }

    /// <summary>Kill the service at the end, and time its start from the journal.</summary>
    public bool HasRestart { get; init; }

    public int TotalUnits => SimulatedUnits + RealUnits;

    /// <summary>How many faults the steady load injects.</summary>
    public int FaultCount => (int)(FaultsPerSecond * LoadTime.TotalSeconds);

    /// <summary>How many telemetry samples the steady load sends.</summary>
    public long SampleCount => (long)(SamplesPerSecond * LoadTime.TotalSeconds);
}
