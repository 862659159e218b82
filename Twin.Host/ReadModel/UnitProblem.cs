namespace Twin.Host.ReadModel;

/// <summary>Says in a few words what is wrong with a unit.</summary>
internal static class UnitProblem
{
    private const int MostCauses = 3;

    /// <summary>Null when there is nothing to say.</summary>
    public static string? Of(UnitState state) => state.Health switch
    {
        Health.Offline => state.Seq == 0 ? "Not heard yet" : "Stopped reporting",
        Health.Ok => Resting(state),
        _ => Cause(state) ?? Pins(state) ?? Divergence(state)
            ?? (state.Health == Health.Failed ? "Dark, with no protection tripped" : "A channel is latched off"),
    };

    /// <summary>The protection that acts, or the fault that was diagnosed; null when the unit shows only symptoms.</summary>
    public static string? Cause(UnitState state) => Protections(state) ?? Diagnosis(state);

    private static string? Resting(UnitState state) => state.Mode switch
    {
        Mode.Off => "Switched off",
        Mode.Sleeping => "Asleep",
        Mode.Lockout => "Undervoltage lockout",
        _ => null,
    };

    private static string? Protections(UnitState state)
    {
        // A latch is the news. OVP, which comes and goes beside an open string, would only blur it.
        var latched = state.Protections.Any(entry => entry.Status == ProtectionStatus.Latched);
        var causes = state.Protections
            .Where(entry => entry.Status == (latched ? ProtectionStatus.Latched : ProtectionStatus.Active))
            .GroupBy(entry => entry.Protection, entry => entry.Channel)
            .Take(MostCauses)
            .Select(group => Name(group.Key) + On([.. group.OfType<int>()]));
        return string.Join("; ", causes) is { Length: > 0 } text ? text : null;
    }

    private static string Name(Protection protection) => protection switch
    {
        Protection.Uvlo => "Undervoltage (UVLO)",
        Protection.Tsd => "Overheated (TSD)",
        Protection.Ovp => "Overvoltage (OVP)",
        Protection.Ocp => "Overcurrent (OCP)",
        Protection.Scp => "Short circuit (SCP)",
        _ => protection.Title(),
    };

    private static string On(int[] channels) => channels switch
    {
        [] => "",
        [var one] => $" on channel {one}",
        _ => $" on channels {string.Join(", ", channels)}",
    };

    private static string? Diagnosis(UnitState state) => state.Diagnosis is [var best, .. var others]
        ? $"{(others.Any(other => other.Score == best.Score) ? "Perhaps" : "Likely")} {best.Describe()}"
        : null;

    private static string? Pins(UnitState state) => (state.Fail1, state.Fail2) switch
    {
        (true, true) => "FAIL1 and FAIL2 asserted",
        (true, _) => "FAIL1 asserted",
        (_, true) => "FAIL2 asserted",
        _ => null,
    };

    private static string? Divergence(UnitState state) =>
        state.Diverged is [_, ..] signals ? $"Parted from its twin: {string.Join(", ", signals.Take(MostCauses))}" : null;
}
