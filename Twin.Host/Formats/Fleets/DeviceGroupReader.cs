using Twin.Actors.Fleets;
using Twin.Host.Formats.Mappings;

namespace Twin.Host.Formats.Fleets;

/// <summary>Reads a group's <c>telemetry</c> and <c>discover</c>.</summary>
internal static class DeviceGroupReader
{
    /// <summary>Null for a group that has neither.</summary>
    /// <param name="units">The ids that the group lists or counts.</param>
    /// <param name="define">Gives the definition of a unit of the group.</param>
    public static DeviceGroup? Read(Mapping group, IEnumerable<string> units, Func<string, UnitDefinition> define)
    {
        if ((group["telemetry"] ?? group["discover"]) is not { } given)
        {
            return null;
        }

        var common = define("");
        if (common.Source != UnitSource.Real)
        {
            throw given.Error("this is only for real units; add 'source: real' to the group");
        }

        var limit = group["discover"]?.ReadWholeNumber(0, FleetFile.MaxUnits) ?? 0;
        var name = limit > 0 ? group.Require("name") : group["name"] ?? group.Require("units");
        ImmutableArray<string> ids = [.. units];
        var reader = new MappingReader(common.Device.Model, soleUnit: ids.Length == 1 && limit == 0 ? ids[0] : null);
        return new DeviceGroup(name.ReadText().Trim(), define)
        {
            Units = ids,
            Mappings = group["telemetry"] is { } telemetry ? reader.Read(telemetry) : [],
            DiscoveryLimit = limit,
        };
    }

    /// <summary>A discovered unit remembers its group by name.</summary>
    public static void CheckNameIsFree(Mapping node, DeviceGroup group, IEnumerable<DeviceGroup> earlier)
    {
        if (group.Discovers && earlier.Any(other => other.Discovers && other.Name == group.Name))
        {
            throw node.Require("name").Error("another group that discovers has this name");
        }
    }
}
