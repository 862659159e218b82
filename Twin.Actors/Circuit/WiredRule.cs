using Twin.Actors.Chips;

namespace Twin.Actors.Circuit;

/// <summary>A protection over numbered comparators. It is tripped when all the comparators of any one clause are.</summary>
/// <param name="Clauses">Each is a set of comparators, as bits. The rule that waits for PWM to stay low has none.</param>
/// <param name="IsAppliedByConverter">The DC/DC loop owns all its comparators, and so acts on it within the cycle.</param>
internal sealed record WiredRule(ProtectionRule Rule, ImmutableArray<ulong> Clauses, bool IsAppliedByConverter)
{
    /// <summary>Each channel is watched on its own, and not the chip as a whole.</summary>
    public bool IsPerChannel => Rule.Then == ProtectionOutcome.LatchChannel || Rule.Armed == ArmingCondition.OnceChannelLatched;

    public RuleTier Tier => Rule.Meanwhile switch
    {
        ProtectionEffect.Reset => RuleTier.Reset,
        ProtectionEffect.ShutDown => RuleTier.ShutDown,
        _ => RuleTier.Running,
    };

    public bool IsTripped(ulong tripped) => FindTrippedClause(tripped) is not null;

    /// <summary>The first clause whose comparators are all tripped.</summary>
    public ulong? FindTrippedClause(ulong tripped)
    {
        foreach (var clause in Clauses)
        {
            if ((tripped & clause) == clause)
            {
                // A clause that names no comparator never trips.
                return clause == 0 ? null : clause;
            }
        }

        return null;
    }
}
