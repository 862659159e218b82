namespace Twin.Host.ReadModel;

/// <summary>How many units have each health and show each protection, kept up as states come and go.</summary>
internal sealed class FleetCounts
{
    private static readonly Protection[] AllProtections = Enum.GetValues<Protection>();

    private readonly int[] byHealth = new int[Enum.GetValues<Health>().Length];
    private readonly int[] byProtection = new int[AllProtections.Length];

    public void Replace(UnitState? old, UnitState? state)
    {
        Count(old, -1);
        Count(state, +1);
    }

    public FleetSummary Summary(DateTime time) =>
        new(time, byHealth.Sum(), Named<Health>(byHealth), Named<Protection>(byProtection));

    private static ImmutableSortedDictionary<string, int> Named<T>(int[] counts)
        where T : struct, Enum =>
            WireName.All<T>().Zip(counts).ToImmutableSortedDictionary(pair => pair.First, pair => pair.Second);

    private void Count(UnitState? state, int step)
    {
        if (state is null)
        {
            return;
        }

        byHealth[(int)state.Health] += step;
        foreach (var protection in AllProtections)
        {
            byProtection[(int)protection] += state.Shows(protection) ? step : 0;
        }
    }
}

internal static class ShownProtections
{
    /// <summary>Whether it is counting, active or latched, on any channel.</summary>
    public static bool Shows(this UnitState state, Protection protection)
    {
        foreach (var shown in state.Protections)
        {
            if (shown.Protection == protection)
            {
                return true;
            }
        }

        return false;
    }
}
