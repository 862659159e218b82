using System.Collections.Concurrent;
using Twin.Host.Formats.Mappings;
using Twin.Host.ReadModel;

namespace Twin.Host.Mqtt.Devices;

/// <summary>
/// Which group discovered each unit, on whichever node it runs. It follows the units' labels, so it needs no store of its own.
/// </summary>
internal sealed class DiscoveredUnits
{
    private readonly ConcurrentDictionary<string, string> groupByUnit = new();

    /// <summary>Its lock keeps it in step with <see cref="groupByUnit"/>, which may be read without.</summary>
    private readonly Dictionary<string, int> countByGroup = [];

    /// <summary>Call it before the view gets its first state.</summary>
    public void Follow(UnitRoster roster)
    {
        roster.Entered += SetGroup;
        roster.Removed += Release;
    }

    public string? FindGroup(string unit) => groupByUnit.GetValueOrDefault(unit);

    public bool HasRoom(DeviceGroup group, string unit)
    {
        lock (countByGroup)
        {
            return FindGroup(unit) == group.Name || countByGroup.GetValueOrDefault(group.Name) < group.DiscoveryLimit;
        }
    }

    /// <summary>Takes a place for a unit that is about to be added. False if the group is full.</summary>
    public bool TryReserve(DeviceGroup group, string unit)
    {
        lock (countByGroup)
        {
            if (!HasRoom(group, unit))
            {
                return false;
            }

            SetGroup(unit, group.Name);
            return true;
        }
    }

    public void Release(string unit) => SetGroup(unit, group: null);

    private void SetGroup(string unit, string? group)
    {
        lock (countByGroup)
        {
            if (FindGroup(unit) is { } old)
            {
                countByGroup[old]--;
            }

            if (group is null)
            {
                groupByUnit.TryRemove(unit, out _);
                return;
            }

            groupByUnit[unit] = group;
            countByGroup[group] = countByGroup.GetValueOrDefault(group) + 1;
        }
    }
}
