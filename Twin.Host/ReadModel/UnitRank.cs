namespace Twin.Host.ReadModel;

/// <summary>All that decides a unit's place in the order of a <see cref="UnitQuery"/>.</summary>
internal readonly record struct UnitRank(string? Unit, double? HoursToL70 = null, double? Light = null)
{
    public static Comparer<UnitRank> Order { get; } = Comparer<UnitRank>.Create(Compare);

    private static int Compare(UnitRank one, UnitRank other)
    {
        var key = ServiceOrder.KeyOf(one.HoursToL70, one.Light);
        var byService = key.CompareTo(ServiceOrder.KeyOf(other.HoursToL70, other.Light));
        return byService != 0 ? byService : NaturalOrder.Instance.Compare(one.Unit, other.Unit);
    }
}
