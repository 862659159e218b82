using Twin.Actors.Fleets;
using Twin.Host.Formats.Alarms;
using Twin.Host.Formats.Mappings;

namespace Twin.Host.Formats.Fleets;

/// <summary>What a fleet file says.</summary>
/// <param name="DeviceGroups">The groups that have <c>telemetry</c> or <c>discover</c>.</param>
internal sealed record FleetContents(ImmutableArray<UnitDefinition> Units, ImmutableArray<DeviceGroup> DeviceGroups)
{
    public AlarmSettings Alarms { get; init; } = new();
}
