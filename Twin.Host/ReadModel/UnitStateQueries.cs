namespace Twin.Host.ReadModel;

/// <summary>Questions about the protections in a unit's state. They allocate nothing, as they run for every state.</summary>
internal static class UnitStateQueries
{
    /// <summary>Whether the protection is counting, active or latched, on any channel.</summary>
    public static bool ShowsProtection(this UnitState state, Protection protection)
    {
        foreach (var entry in state.Protections)
        {
            if (entry.Protection == protection)
            {
                return true;
            }
        }

        return false;
    }

    public static bool HasProtectionWithStatus(this UnitState state, ProtectionStatus status)
    {
        foreach (var entry in state.Protections)
        {
            if (entry.Status == status)
            {
                return true;
            }
        }

        return false;
    }
}
