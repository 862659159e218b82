namespace Twin.Host.ReadModel;

/// <summary>Orders units by who needs service first.</summary>
internal static class ServiceOrder
{
    /// <summary>The value of <c>sort</c> that asks for this order.</summary>
    public const string Name = "service";

    /// <summary>
    /// Fewest hours to L70 first, and of equals the one with least light. Units with no figure come last, in the order given.
    /// </summary>
    public static IEnumerable<UnitState> Sort(IEnumerable<UnitState> units) => units
        .OrderBy(state => state.Life?.HoursToL70 ?? double.PositiveInfinity)
        .ThenBy(state => state.Life?.Light ?? double.PositiveInfinity);
}
