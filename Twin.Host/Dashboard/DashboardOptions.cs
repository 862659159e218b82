using Twin.Actors.Fleets;

namespace Twin.Host.Dashboard;

/// <summary>What the dashboard is told at start-up.</summary>
/// <param name="Units">The fleet file's units, whose boards the boards page lists.</param>
internal sealed record DashboardOptions(ImmutableArray<UnitDefinition> Units);
