using System.Collections.Concurrent;
using Twin.Actors.Fleets;
using Twin.Actors.Fleets.Partitions;
using Twin.Host.Formats.Mappings;
using Twin.Host.Storage;

namespace Twin.Host.Mqtt.Outside.Inbox.Split;

/// <summary>
/// The units to whose topics the partitions' sessions are subscribed: those of the fleet file, and all that the store has. A
/// removed unit stays among them, so an answer of yes never goes out of date.
/// </summary>
internal sealed class SubscribedUnits(FleetNode node, GroupMembership membership, SqlInbox store)
{
    private readonly Lazy<HashSet<string>> listed = new(() => [.. node.Options.Units.Select(unit => unit.Id)]);

    /// <summary>The other units that have been found in the store. The values mean nothing.</summary>
    private readonly ConcurrentDictionary<string, bool> found = new();

    /// <summary>The ids for the next query. They gather while the last one runs, so a crowd of strangers costs few.</summary>
    private readonly HashSet<string> toLookUp = [];
    private Task lastLookUp = Task.CompletedTask;

    /// <summary>A unit that the fleet file puts in a group with no mapping is not heard on devices' topics.</summary>
    public bool MayUse(string unit, SplitTopic topic) =>
        RequestRoutes.IsOwn(topic.Filter) || !membership.IsListed(unit) || membership.FindGroup(unit) is not null;

    /// <summary>Whether the unit is known to be among them without asking the store.</summary>
    public bool Knows(string unit) => listed.Value.Contains(unit) || found.ContainsKey(unit);

    /// <exception cref="FleetUnavailableException">The store cannot be read.</exception>
    public async Task<bool> HasAsync(string unit)
    {
        if (!Knows(unit) && UnitId.IsValid(unit))
        {
            await JoinNextLookUp(unit);
        }

        return Knows(unit);
    }

    /// <exception cref="FleetUnavailableException">The store cannot be read.</exception>
    public async Task<List<string>> ListAsync(int partition)
    {
        var stored = await store.ListUnitsAsync(partition);
        return [.. node.Options.UnitsByPartition[partition].Select(unit => unit.Id).Union(stored).Where(UnitId.IsValid)];
    }

    private Task JoinNextLookUp(string unit)
    {
        lock (toLookUp)
        {
            var isFirst = toLookUp.Count == 0;
            toLookUp.Add(unit);
            if (isFirst)
            {
                lastLookUp = LookUpAfterAsync(lastLookUp);
            }

            return lastLookUp;
        }
    }

    private async Task LookUpAfterAsync(Task previous)
    {
        await previous.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ForceYielding);
        string[] units;
        lock (toLookUp)
        {
            units = [.. toLookUp];
            toLookUp.Clear();
        }

        foreach (var unit in await store.FindUnitsAsync(units))
        {
            found[unit] = true;
        }
    }
}
