namespace Twin.Host.ReadModel;

/// <summary>One page of the units that match a filter.</summary>
/// <param name="Total">How many units match, on all pages together.</param>
internal sealed record UnitPage(ImmutableArray<UnitState> Units, int Total);
