namespace Twin.Host.ReadModel;

/// <summary>Says in a few words what is wrong with a unit, for alarms and pages.</summary>
internal static class UnitProblem
{
    /// <summary>The most protections or diverged signals that one description names.</summary>
    private const int MaxItemsListed = 3;

    /// <summary>What is wrong with the unit, or why a healthy one is dark. Null when there is nothing to say.</summary>
    public static string? Describe(UnitState state)
    {
        if (state.Health == Health.Offline)
        {
            return state.Seq == 0 ? "Not heard yet" : "Stopped reporting";
        }

        if (state.Health == Health.Ok)
        {
            return DescribeIdleMode(state);
        }

        var description = DescribeCause(state) ?? DescribeFailPins(state) ?? DescribeDivergence(state);
        if (description is not null)
        {
            return description;
        }

        return state.Health == Health.Failed ? "Dark, with no protection tripped" : "Dimmer than asked, with no FAIL flag";
    }

    /// <summary>
    /// The protection that has tripped, or the fault that was diagnosed; null when the unit shows only symptoms.
    /// </summary>
    public static string? DescribeCause(UnitState state) => DescribeProtections(state) ?? DescribeDiagnosis(state);

    private static string? DescribeIdleMode(UnitState state) => state.Mode switch
    {
        Mode.Off => "Switched off",
        Mode.Sleeping => "Asleep",
        Mode.Lockout => "Undervoltage lockout",
        _ => null,
    };

    private static string? DescribeProtections(UnitState state)
    {
        // Latched protections hide active ones. OVP comes and goes beside an open string, and would distract from the cause.
        var hasLatch = state.HasProtectionWithStatus(ProtectionStatus.Latched);
        var statusToList = hasLatch ? ProtectionStatus.Latched : ProtectionStatus.Active;
        var channelsByProtection = state.Protections
            .Where(entry => entry.Status == statusToList)
            .GroupBy(entry => entry.Protection, entry => entry.Channel);
        var causes = channelsByProtection
            .Take(MaxItemsListed)
            .Select(group => NameProtection(group.Key) + DescribeChannels([.. group.OfType<int>()]));

        var text = string.Join("; ", causes);
        return text.Length > 0 ? text : null;
    }

    private static string NameProtection(Protection protection) => protection switch
    {
        Protection.Uvlo => "Undervoltage (UVLO)",
        Protection.Tsd => "Overheated (TSD)",
        Protection.Ovp => "Overvoltage (OVP)",
        Protection.Ocp => "Overcurrent (OCP)",
        Protection.Scp => "Short circuit (SCP)",
        _ => protection.Title(),
    };

    private static string DescribeChannels(int[] channels) => channels.Length switch
    {
        0 => "",
        1 => $" on channel {channels[0]}",
        _ => $" on channels {string.Join(", ", channels)}",
    };

    private static string? DescribeDiagnosis(UnitState state)
    {
        if (state.Diagnosis is not [var best, .. var others])
        {
            return null;
        }

        var isTied = others.Any(other => other.Score == best.Score);
        var confidence = isTied ? "Perhaps" : "Likely";
        return $"{confidence} {best.Describe()}";
    }

    private static string? DescribeFailPins(UnitState state)
    {
        if (state.Fail1 == true && state.Fail2 == true)
        {
            return "FAIL1 and FAIL2 asserted";
        }

        if (state.Fail1 == true)
        {
            return "FAIL1 asserted";
        }

        return state.Fail2 == true ? "FAIL2 asserted" : null;
    }

    private static string? DescribeDivergence(UnitState state)
    {
        if (state.Diverged is not { Length: > 0 } signals)
        {
            return null;
        }

        return $"Parted from its twin: {string.Join(", ", signals.Take(MaxItemsListed))}";
    }
}
