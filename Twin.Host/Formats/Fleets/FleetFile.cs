using Twin.Actors.Chips;
using Twin.Actors.Fleets;
using Twin.Actors.Readers.Boards;
using Twin.Actors.Readers.Commands;
using Twin.Actors.Units;
using Twin.Host.Formats.Alarms;
using Twin.Host.Formats.Mappings;
using Twin.Host.Formats.Payloads;

namespace Twin.Host.Formats.Fleets;

/// <summary>Reads a fleet's groups into its units, and the definition of one unit.</summary>
internal static class FleetFile
{
    public const int MaxUnits = 1_000_000;

    private const ulong DefaultSeed = 1;

    /// <summary>A millisecond to 30 days.</summary>
    private static readonly QuantityRange OfflineTimeouts = new(Dimension.Seconds, 1e-3, 30 * 86400);

    /// <summary>Up to a hundred a second.</summary>
    private static readonly QuantityRange FaultsPerHour = new(Dimension.Number, 0, 360_000);

    /// <summary>The keys that a group shares with the definition of one unit.</summary>
    private static readonly string[] UnitKeys =
        ["board", "labels", "inputs", "source", "clock", "variation", "faults", "faults_per_hour", "offline_after"];

    /// <summary>The values of <c>variation</c>: every chip is typical, or each is drawn within the datasheet's limits.</summary>
    private enum GroupVariation
    {
        None,
        Datasheet,
    }

    /// <param name="readVariable">Looks up the webhooks' secrets. Without it they are left unread.</param>
    public static FleetContents Load(string path, Func<string, string?>? readVariable = null) =>
        ReadContents(Document.Load(path), Document.FolderOf(path), readVariable);

    /// <param name="folder">Where paths start from. With null, they are refused.</param>
    public static ImmutableArray<UnitDefinition> Read(DocumentNode node, string? folder) => ReadContents(node, folder).Units;

    /// <param name="folder">Where paths start from. With null, they are refused.</param>
    public static FleetContents ReadContents(DocumentNode node, string? folder, Func<string, string?>? readVariable = null)
    {
        var fleet = node.AsMappingWithKeys("groups", "seed", "alarms", "notify");
        var seed = fleet["seed"]?.ReadSeed() ?? DefaultSeed;
        var units = ImmutableArray.CreateBuilder<UnitDefinition>();
        var ids = new HashSet<string>();
        var deviceGroups = ImmutableArray.CreateBuilder<DeviceGroup>();
        List<Chip> chips = [];
        foreach (var item in fleet.Require("groups").AsList())
        {
            var group = item.AsMappingWithKeys(["name", "count", "units", "discover", "telemetry", .. UnitKeys]);
            var template = ReadTemplate(group, folder, seed);
            chips.Add(template.Common.Device.Model.Chip);
            var members = ReadMembers(group, folder, room: MaxUnits - units.Count);
            foreach (var member in members)
            {
                var isNew = ids.Add(member.Id);
                if (!isNew)
                {
                    throw group.Error($"there is already a unit '{member.Id}'");
                }

                var unit = template.Define(member.Id);
                units.Add(member.Labels.IsEmpty ? unit : unit with { Labels = unit.Labels.SetItems(member.Labels) });
            }

            if (DeviceGroupReader.Read(group, members.Select(member => member.Id), template.Define) is { } devices)
            {
                DeviceGroupReader.CheckNameIsFree(group, devices, deviceGroups);
                deviceGroups.Add(devices);
            }
        }

        var alarms = AlarmSettings.Read(fleet, chips, readVariable);
        return new FleetContents(units.DrainToImmutable(), deviceGroups.DrainToImmutable()) { Alarms = alarms };
    }

    /// <summary>The body of <c>PUT units/{unit}</c>: a group's keys for one unit. Paths are refused.</summary>
    public static UnitDefinition ReadUnit(string id, DocumentNode node)
    {
        var map = node.AsMappingWithKeys([.. UnitKeys, "seed"]);
        if (!UnitId.IsValid(id))
        {
            throw new InputException($"{Spelling.Quote(id)} will not do: {UnitId.Rule}");
        }

        var seed = map["seed"]?.ReadSeed() ?? DefaultSeed;
        return ReadTemplate(map, folder: null, seed).Define(id);
    }

    /// <param name="room">How many more units the fleet may have.</param>
    private static IEnumerable<ListedUnit> ReadMembers(Mapping group, string? folder, int room)
    {
        if (group["units"] is not { } listPath)
        {
            return ReadCountedMembers(group, room);
        }

        if (group["count"] is { } count)
        {
            throw count.Error("give 'count' or 'units', not both");
        }

        var listed = ReadListedMembers(listPath, folder);
        if (listed.Length > room)
        {
            throw TooManyUnitsError(listPath);
        }

        return listed;
    }

    /// <summary><c>{ name: cluster, count: 100 }</c> gives <c>cluster-1</c> to <c>cluster-100</c>.</summary>
    private static IEnumerable<ListedUnit> ReadCountedMembers(Mapping group, int room)
    {
        var nameNode = group.Require("name");
        var name = nameNode.ReadText().Trim();
        var defaultCount = group["discover"] is null ? 1 : 0;
        var count = group["count"]?.ReadWholeNumber(0, MaxUnits) ?? defaultCount;
        if (count > room)
        {
            throw TooManyUnitsError(group);
        }

        var longestId = $"{name}-{count}";
        if (!UnitId.IsValid(longestId))
        {
            throw nameNode.Error($"its units are named like {Spelling.Quote(longestId)}, but {UnitId.Rule}");
        }

        var noLabels = ImmutableSortedDictionary<string, string>.Empty;
        return Enumerable.Range(1, count).Select(number => new ListedUnit($"{name}-{number}", noLabels, Line: 0));
    }

    private static ImmutableArray<ListedUnit> ReadListedMembers(DocumentNode listPath, string? folder)
    {
        var path = FileReference.Resolve(listPath, folder);
        var units = UnitList.Read(path);
        foreach (var unit in units)
        {
            if (LabelReader.FindProblem(unit.Labels) is { } problem)
            {
                throw new InputException($"{path}:{unit.Line}: {problem}");
            }
        }

        return units;
    }

    private static InputException TooManyUnitsError(DocumentNode node) => node.Error($"a fleet has at most {MaxUnits} units");

    private static GroupTemplate ReadTemplate(Mapping group, string? folder, ulong fleetSeed)
    {
        var model = BoardFile.Read(group.Require("board"), folder);
        var defaults = new UnitDefinition(Id: "", Device.CreateTypical(model));
        var unit = defaults with
        {
            Source = group["source"]?.ReadEnum<UnitSource>() ?? UnitSource.Simulated,
            Clock = group["clock"]?.ReadEnum<UnitClock>() ?? UnitClock.Wall,
            Labels = group["labels"] is { } labels ? LabelReader.Read(labels) : defaults.Labels,
            Inputs = group["inputs"] is { } inputs ? InputReader.ReadForBoard(inputs, model) : defaults.Inputs,
            Faults = group["faults"] is { } faults ? ReadFaults(faults, model) : defaults.Faults,
            FaultsPerHour = group["faults_per_hour"]?.ReadQuantity(FaultsPerHour) ?? 0,
            OfflineAfter = group["offline_after"] is { } timeout ? ReadOfflineTimeout(timeout) : defaults.OfflineAfter,
        };

        if (unit is { Source: UnitSource.Real, Clock: UnitClock.Stepped })
        {
            throw group.Require("clock").Error("a real unit keeps real time; only a simulated one can be stepped");
        }

        var getsFaults = !unit.Faults.IsEmpty || unit.FaultsPerHour > 0;
        if (unit.Source == UnitSource.Real && getsFaults)
        {
            var key = unit.Faults.IsEmpty ? "faults_per_hour" : "faults";
            throw group.Require(key).Error("faults cannot be put into a real unit");
        }

        return new GroupTemplate(unit, fleetSeed, group["variation"]?.ReadEnum<GroupVariation>() ?? GroupVariation.None);
    }

    private static TimeSpan ReadOfflineTimeout(DocumentNode node) => TimeSpan.FromSeconds(node.ReadQuantity(OfflineTimeouts));

    private static ImmutableArray<Fault> ReadFaults(DocumentNode list, BoardModel model)
    {
        ImmutableArray<Fault> faults = [];
        foreach (var item in list.AsList())
        {
            var fault = FaultReader.ReadComplete(item);
            if (CommandRules.FindRefusal(model, new UnitCommand { Inject = fault }, faults) is { } refusal)
            {
                throw refusal.ToErrorIn(item);
            }

            faults = faults.Add(fault);
        }

        return faults;
    }

    /// <summary>What the units of a group have in common.</summary>
    private sealed record GroupTemplate(UnitDefinition Common, ulong FleetSeed, GroupVariation Tolerances)
    {
        /// <summary>A unit's draw depends on the fleet's seed and its id alone, so adding units changes no other.</summary>
        public UnitDefinition Define(string id)
        {
            var seed = Variation.DeriveSeed(FleetSeed, id);
            var isDrawn = Tolerances == GroupVariation.Datasheet;
            var device = isDrawn ? new Device(Common.Device.Model, Variation.FromSeed(seed)) : Common.Device;
            return Common with { Id = id, Seed = seed, Device = device };
        }
    }
}
