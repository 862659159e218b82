namespace Twin.Host.ReadModel;

/// <summary>Orders units by who needs service first.</summary>
internal static class ServiceOrder
{
    /// <summary>The value of <c>sort</c> that asks for this order.</summary>
    public const string Name = "service";

    /// <summary>
    /// Fewest hours to L70 first, and of equals the one with least light. Units with no figure come last, in the order given.
    /// </summary>
    public static IEnumerable<KeptState> Sort(IEnumerable<KeptState> units) =>
        units.OrderBy(state => KeyOf(state.Outline.Life?.HoursToL70, state.Outline.Life?.Light));

    public static (double Hours, double Light) KeyOf(double? hoursToL70, double? light) =>
        (hoursToL70 ?? double.PositiveInfinity, light ?? double.PositiveInfinity);
}
