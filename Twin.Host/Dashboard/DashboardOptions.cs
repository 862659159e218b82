using Twin.Actors.Fleets;

namespace Twin.Host.Dashboard;

/// <summary>The dashboard's start-up settings.</summary>
/// <param name="Units">The fleet file's units, whose boards the boards page lists.</param>
internal sealed record DashboardOptions(ImmutableArray<UnitDefinition> Units);
