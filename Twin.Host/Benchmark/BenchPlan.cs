namespace Twin.Host.Benchmark;

/// <summary>What one run of <c>twin bench</c> does.</summary>
internal sealed record BenchPlan
{
    /// <summary>This count includes the stuck units, and those that are set aside for a burst or a disturbance.</summary>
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

    /// <summary>Strings that open among the real units.</summary>
    public double RealFaultsPerSecond { get; init; }

    public TimeSpan Heartbeat { get; init; }

    /// <summary>How often the steady load is run with nothing to disturb it.</summary>
    public int Repeats { get; init; } = 1;

    /// <summary>The units of <see cref="Disturbance.Flood"/>; 0 for no such run.</summary>
    public int FloodUnits { get; init; }

    /// <summary>The units of <see cref="Disturbance.HalfFleet"/>; 0 for no such run.</summary>
    public int HalfUnits { get; init; }

    public bool HasDashboard { get; init; }

    /// <summary>After the steady load, inject a fault into many units at once.</summary>
    public bool HasBurst { get; init; }

    /// <summary>The units that are set aside for the burst. With 0, every varied unit takes it.</summary>
    public int BurstUnits { get; init; }

    /// <summary>Kill the service at the end, and time its start from the journal.</summary>
    public bool HasRestart { get; init; }

    public int TotalUnits => SimulatedUnits + RealUnits;

    /// <summary>The units that are left to take the steady faults.</summary>
    public int TargetUnits => SimulatedUnits - StuckUnits - BurstUnits - FloodUnits - HalfUnits;

    /// <summary>Each run of the steady load, in order.</summary>
    public ImmutableArray<Disturbance> Runs
    {
        get
        {
            var runs = Enumerable.Repeat(Disturbance.None, Repeats).ToList();
            if (HasDashboard)
            {
                runs.Add(Disturbance.Dashboard);
            }

            if (FloodUnits > 0)
            {
                runs.Add(Disturbance.Flood);
            }

            if (HalfUnits > 0)
            {
                runs.Add(Disturbance.HalfFleet);
            }

            return [.. runs];
        }
    }

    /// <summary>How many real units fail in one run.</summary>
    public int RealFaultCount => (int)(RealFaultsPerSecond * LoadTime.TotalSeconds);

    /// <summary>A real unit fails once, and stays so.</summary>
    public int FailingRealUnits => RealFaultCount * Runs.Length;

    /// <summary>How many faults the steady load injects.</summary>
    public int FaultCount => (int)(FaultsPerSecond * LoadTime.TotalSeconds);

    /// <summary>How many telemetry samples the steady load sends.</summary>
    public long SampleCount => (long)(SamplesPerSecond * LoadTime.TotalSeconds);
}
