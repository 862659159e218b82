using Twin.Actors.Chips;

namespace Twin.Actors.Mirrors.Diagnosis;

/// <summary>One simulation of a suspected fault: what breaks, when, and on what kind of chip.</summary>
/// <param name="Fault">Null for a healthy unit.</param>
/// <param name="FromPowerUp">The unit starts with the fault, instead of meeting it in mid-run.</param>
/// <param name="Corner">Where the chip's thresholds, clock and drive lie. They decide which protection wins a race.</param>
internal sealed record FaultTrial(Fault? Fault, bool FromPowerUp = false, Limit Corner = Limit.Typ)
{
    public static FaultTrial NoFault { get; } = new(Fault: null);

    /// <summary>Another fault, which comes at the same time.</summary>
    public Fault? SecondFault { get; init; }

    /// <summary>The same pair of faults, named the other way round.</summary>
    public FaultTrial SwapFaults() => this with { Fault = SecondFault, SecondFault = Fault };
}

/// <summary>The state of a trial's unit at some time after its fault.</summary>
/// <param name="UntilSeconds">The time from the fault to the next snapshot; infinite once the trial has settled.</param>
internal sealed record TrialSnapshot(UnitState State, double UntilSeconds);

/// <summary>How well a trial explains the evidence.</summary>
/// <param name="Cost">About the number of signals that it leaves unexplained, plus any penalty for an unlikely fault.</param>
/// <param name="FinalState">How the trial ends.</param>
internal sealed record TrialFit(FaultTrial Trial, double Cost, UnitState FinalState)
{
    /// <summary>1 when everything is explained, 0.5 when one signal is not. It is rounded, so near fits tie.</summary>
    public double Score => Math.Round(1 / (1 + Cost), 2);
}
