using Twin.Host.ReadModel;

namespace Twin.Host.Dashboard.Fleet;

/// <summary>What the fleet page's URL asks for.</summary>
internal sealed record FleetPageRequest(UnitFilter Filter, string? PageInUrl, bool IsByService);
