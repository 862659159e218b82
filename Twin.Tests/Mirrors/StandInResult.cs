namespace Twin.Tests.Mirrors;

/// <summary>How well the mirror of one stand-in did.</summary>
/// <param name="FalseAlarm">The first signal that diverged before the fault came, if any did.</param>
/// <param name="Fault">The fault that was injected.</param>
/// <param name="IsFaultVisible">The fault moved a FAIL pin, or a measurement by more than 3 % (and a voltage by 0.1 V).</param>
internal sealed record StandInResult(
    int Seed,
    string Board,
    Inputs Inputs,
    Diverged? FalseAlarm,
    Fault Fault,
    bool IsFaultVisible,
    ImmutableArray<Candidate> Diagnosis)
{
    // A drift's size is an estimate, so it need only be this near.
    private const double MaxErrorVolts = 0.3;
    private const double MaxErrorShare = 0.05;

    public bool HadFalseAlarm => FalseAlarm is not null;

    /// <summary>The true fault ranks first, or ties for first, and not as one of a pair.</summary>
    public bool IsRankedFirst => Diagnosis is [{ With: null }, ..] && FirstRanked.Any(IsTrueFault);

    public bool IsRankedFirstAlone => IsRankedFirst && FirstRanked.Count() == 1;

    /// <summary>The true fault is the first listed, and its only equals are other counts of shorted LEDs in its string.</summary>
    public bool LeadsOnlyOtherCounts => Fault.Kind == FaultKind.LedShort
        && IsRankedFirst
        && Diagnosis[0].Fault == Fault
        && FirstRanked.All(equal => equal with { Leds = Fault.Leds } == Fault);

    private IEnumerable<Fault> FirstRanked =>
        Diagnosis.Where(candidate => candidate.Score == Diagnosis[0].Score).Select(candidate => candidate.Fault);

    public override string ToString()
    {
        var candidates = string.Join("; ", Diagnosis.Take(4).Select(candidate => $"{candidate.Describe()} {candidate.Score}"));
        return $"{Seed} {Board} {Inputs.Vcc} V {Inputs.Pwm.Duty}: {FalseAlarm?.Describe()} {Fault.Describe()} -> {candidates}";
    }

    private bool IsTrueFault(Fault named)
    {
        var isSameButForSize = named with { Volts = Fault.Volts, Value = Fault.Value } == Fault;
        var errorVolts = Math.Abs((named.Volts - Fault.Volts) ?? 0);
        var errorShare = Math.Abs(((named.Value / Fault.Value) - 1) ?? 0);
        return isSameButForSize && errorVolts <= MaxErrorVolts && errorShare <= MaxErrorShare;
    }
}
