using Twin.Actors.Units;
using static Twin.Actors.Circuit.VirtualTime;

namespace Twin.Actors.Fleets.Live;

/// <summary>How often a simulated unit is run. None of this changes what happens to it, only how soon that is known.</summary>
internal static class SchedulingPolicy
{
    /// <summary>While the rail moves or a counter fills, its state goes out this often.</summary>
    public const long ShowEveryNs = 250 * Millisecond;

    public const long RetryNs = Second;

    private const long MovingNs = 25 * Millisecond;

    /// <summary>A unit that is due more often than this has several steps taken at once.</summary>
    private const long ShortestNs = 5 * Millisecond;

    private const long LongestStartNs = 3 * Second;

    /// <summary>The unit's time at which it is to be run again, or never.</summary>
    /// <param name="faulted">It has just been given a fault, and what the rail makes of that mostly shows at once.</param>
    public static long NextNs(AdvanceResult advanced, long reachedNs, bool starting, bool faulted)
    {
        if (faulted && advanced.Moving)
        {
            return reachedNs + ShortestNs;
        }

        var counting = advanced.DueNs != Never
            && advanced.State.Protections.Any(protection => protection.Status == ProtectionStatus.Counting);
        var lookNs = advanced.Moving || starting ? reachedNs + MovingNs : counting ? reachedNs + ShowEveryNs : Never;
        return Math.Max(reachedNs + ShortestNs, Math.Min(advanced.DueNs, lookNs));
    }

    /// <summary>
    /// Whether the fleet should wait for it before it is ready. One that cannot start holds up nothing for long.
    /// </summary>
    public static bool StillStarting(AdvanceResult advanced, long ageNs) =>
        advanced.State.Mode is not (Mode.Running or Mode.Latched)
            && ageNs < LongestStartNs && (advanced.Moving || advanced.DueNs != Never);

    /// <summary>The command that gives a running unit the inputs of its new definition.</summary>
    public static UnitCommand Setting(UnitDefinition unit)
    {
        var inputs = unit.Device.Model.DefaultInputs.With(unit.Inputs);
        return new UnitCommand
        {
            Set = new InputChange
            {
                Vcc = inputs.Vcc,
                En = inputs.En,
                Pwm = new PwmChange(inputs.Pwm.Frequency, inputs.Pwm.Duty),
                Ambient = inputs.Ambient,
                Sync = inputs.Sync ?? 0,
                Vdac = inputs.Vdac,
                Vref = inputs.Vref,
            },
        };
    }
}
