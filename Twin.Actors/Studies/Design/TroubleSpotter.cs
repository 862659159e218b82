using Twin.Actors.Chips;

namespace Twin.Actors.Studies.Design;

/// <summary>
/// Picks, from the events of one phase of a run, the first that a sound board does not raise: a flag, a latch, an exceeded
/// rating, a protection that cuts the converter, or PWM out of range. The other ranges have rules of their own.
/// </summary>
internal sealed class TroubleSpotter(Chip chip)
{
    /// <summary>A current limit that raises no flag. Acting once, and briefly, it is just doing its job.</summary>
    private Detected? currentLimit;

    public UnitEvent? Trouble { get; private set; }

    public static bool IsAboutPwm(RuleBroken warning) => warning.Rule is "pwm-frequency" or "pwm-min-pulse";

    public void Observe(ImmutableArray<UnitEvent> events)
    {
        foreach (var unitEvent in events)
        {
            if (unitEvent is Detected detected && currentLimit is null && IsQuietCurrentLimit(detected))
            {
                currentLimit = detected;
            }
            else if (IsTrouble(unitEvent))
            {
                Trouble ??= unitEvent;
            }
        }
    }

    /// <summary>A current limit that still acts at the end of the phase was not brief.</summary>
    public void ObserveEnd(UnitState state)
    {
        if (state.Protections.Any(acting => acting.Protection == currentLimit?.Protection))
        {
            Trouble ??= currentLimit;
        }
    }

    private bool IsQuietCurrentLimit(Detected detected) =>
        chip.FindRule(detected.Protection) is { Meanwhile: ProtectionEffect.EndPulse, Flags: null };

    private bool IsTrouble(UnitEvent unitEvent) => unitEvent switch
    {
        Latched or FailChanged { Asserted: true } => true,

        // SCP sees the empty output in every start, and lets go before its count is full.
        Detected { Protection: Protection.Scp } => false,
        Detected detected => chip.FindRule(detected.Protection)?.Meanwhile != ProtectionEffect.Nothing,
        RuleBroken warning => IsAboutPwm(warning) || warning.Rule.EndsWith("-rating", StringComparison.Ordinal),
        _ => false,
    };
}
