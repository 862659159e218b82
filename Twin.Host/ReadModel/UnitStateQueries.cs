namespace Twin.Host.ReadModel;

/// <summary>Questions about the protections in a unit's state.</summary>
internal static class UnitStateQueries
{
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
