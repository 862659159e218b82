using System.Collections.Frozen;
using Twin.Actors.Fleets;

namespace Twin.Host.Formats.Mappings;

/// <summary>Says whose mappings may read a unit's messages.</summary>
internal sealed class GroupMembership
{
    /// <summary>Every unit of the fleet file. The value is null for one whose group has no mapping.</summary>
    private readonly Dictionary<string, DeviceGroup?> listed = [];
    private readonly FrozenDictionary<string, DeviceGroup> discoveringByName;
    private readonly Func<string, string?> findDiscoveredLabel;

    /// <param name="findDiscoveredLabel">Gives the name of the group that discovered a unit, if one did.</param>
    public GroupMembership(
        ImmutableArray<DeviceGroup> groups, IEnumerable<UnitDefinition> fleetFileUnits, Func<string, string?> findDiscoveredLabel)
    {
        Groups = groups;
        this.findDiscoveredLabel = findDiscoveredLabel;
        discoveringByName = groups.Where(group => group.Discovers).ToFrozenDictionary(group => group.Name);
        if (groups.IsEmpty)
        {
            return;
        }

        foreach (var unit in fleetFileUnits)
        {
            listed[unit.Id] = null;
        }

        foreach (var group in groups)
        {
            foreach (var unit in group.Units)
            {
                listed[unit] = group;
            }
        }
    }

    public ImmutableArray<DeviceGroup> Groups { get; }

    public bool AnyDiscovers => discoveringByName.Count > 0;

    /// <summary>Whether the fleet file names the unit.</summary>
    public bool IsListed(string unit) => listed.ContainsKey(unit);

    /// <summary>The group that lists the unit or has discovered it; null if none with a mapping does.</summary>
    public DeviceGroup? FindGroup(string unit)
    {
        if (listed.TryGetValue(unit, out var group))
        {
            return group;
        }

        return findDiscoveredLabel(unit) is { } name ? discoveringByName.GetValueOrDefault(name) : null;
    }

    /// <summary>
    /// A unit of a group is read by that group alone. Any other, whether new or made by a PUT, may be read by all.
    /// </summary>
    public bool MayRead(DeviceGroup group, string unit) => FindGroup(unit) is { } own ? own == group : !IsListed(unit);
}
