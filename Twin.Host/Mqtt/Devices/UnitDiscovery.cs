using System.Collections.Concurrent;
using Twin.Actors.Fleets;
using Twin.Actors.Fleets.Journal;
using Twin.Host.Formats.Mappings;
using Twin.Host.ReadModel;

namespace Twin.Host.Mqtt.Devices;

/// <summary>
/// Makes sure that a unit which the fleet file does not name exists, and adds it if its group discovers. In a cluster one node
/// takes all messages that can add one, so there is one count to hold against the limit.
/// </summary>
internal sealed partial class UnitDiscovery
{
    private readonly IFleet fleet;
    private readonly UnitRoster roster;
    private readonly DiscoveredUnits discovered;
    private readonly ILogger<UnitDiscovery> log;

    /// <summary>The units that this node has seen to exist. The values mean nothing.</summary>
    private readonly ConcurrentDictionary<string, bool> confirmed = new();
    private readonly ConcurrentDictionary<string, bool> groupsReportedFull = new();

    /// <summary>Completes when the units of earlier runs have been counted.</summary>
    private readonly Lazy<Task> counted;

    public UnitDiscovery(IFleet fleet, UnitRoster roster, DiscoveredUnits discovered, ILogger<UnitDiscovery> log)
    {
        this.fleet = fleet;
        this.roster = roster;
        this.discovered = discovered;
        this.log = log;
        counted = new Lazy<Task>(WaitForStoredUnitsAsync);
        roster.Removed += Forget;
    }

    public bool IsConfirmed(string unit) => confirmed.ContainsKey(unit);

    public void Forget(string unit) => confirmed.TryRemove(unit, out _);

    /// <summary>Succeeds if the unit exists afterwards. Only a message with a sample adds one: a will does not.</summary>
    public async Task<FleetResult> EnsureExistsAsync(HeardUnit heard)
    {
        if (IsConfirmed(heard.Unit))
        {
            return FleetResult.Done;
        }

        try
        {
            var result = await FindOrAddAsync(heard);
            if (result.IsSuccess)
            {
                confirmed[heard.Unit] = true;
            }

            return result;
        }
        catch (FleetUnavailableException problem)
        {
            return problem.IsLasting ? FleetResult.Refused(problem.Message) : FleetResult.Unavailable(problem.Message);
        }
    }

    private async Task<FleetResult> FindOrAddAsync(HeardUnit heard)
    {
        var (unit, group) = heard;
        if (await fleet.GetDefinitionAsync(unit) is { } existing)
        {
            return await FollowGroupAsync(existing, group);
        }

        if (!group.Discovers || !heard.HasSamples)
        {
            return FleetResult.UnknownUnit(unit);
        }

        await counted.Value;
        return await AddAsync(group, unit);
    }

    /// <summary>
    /// A discovered unit has no entry in the fleet file, so a change to its group reaches it when it is next heard.
    /// </summary>
    private async Task<FleetResult> FollowGroupAsync(UnitDefinition existing, DeviceGroup group)
    {
        var isOfGroup = group.Discovers && existing.Labels.GetValueOrDefault(DeviceGroup.DiscoveredLabel) == group.Name;
        if (!isOfGroup)
        {
            return FleetResult.Done;
        }

        var wanted = group.DefineDiscovered(existing.Id);
        var isSame = DefinitionRecord.ComputeFingerprint(wanted) == DefinitionRecord.ComputeFingerprint(existing);
        return isSame ? FleetResult.Done : await fleet.PutAsync(wanted);
    }

    private async Task<FleetResult> AddAsync(DeviceGroup group, string unit)
    {
        var hasPlace = discovered.TryReserve(group, unit);
        if (!hasPlace)
        {
            return RefuseAsFull(group, unit);
        }

        var result = await fleet.PutAsync(group.DefineDiscovered(unit));
        if (result.IsSuccess)
        {
            LogDiscovered(unit, group.Name);
        }
        else
        {
            discovered.Release(unit);
        }

        return result;
    }

    private FleetResult RefuseAsFull(DeviceGroup group, string unit)
    {
        var isFirst = groupsReportedFull.TryAdd(group.Name, true);
        if (isFirst)
        {
            LogFull(group.Name, group.DiscoveryLimit, unit);
        }

        var reason = $"there is no unit '{unit}', and the group {group.Name} has discovered its limit of {group.DiscoveryLimit}";
        return new FleetResult(FleetResultKind.UnknownUnit, reason);
    }

    private async Task WaitForStoredUnitsAsync()
    {
        await fleet.Ready;
        await roster.WaitUntilFullAsync();
    }

    [LoggerMessage(LogLevel.Information, "Discovered {Unit}, of the group {Group}")]
    private partial void LogDiscovered(string unit, string group);

    [LoggerMessage(LogLevel.Warning, "The group {Group} has discovered its limit of {Limit}; {Unit} and any others are refused")]
    private partial void LogFull(string group, int limit, string unit);
}
