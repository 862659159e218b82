using Twin.Actors.Chips;
using Twin.Actors.Fleets;
using Twin.Actors.Units;
using Twin.Host.Formats.Boards;
using Twin.Host.Formats.Payloads;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Formats.Fleets;

/// <summary>Reads a fleet's groups into its units, and the definition of one unit.</summary>
internal static class FleetFile
{
    public const int MaxUnits = 1_000_000;

    private const ulong DefaultSeed = 1;

    private static readonly QuantityRange Silence = new(Dimension.Seconds, 1e-3, 30 * 86400);

    private static readonly string[] UnitKeys =
        ["board", "labels", "inputs", "source", "variation", "faults", "faults_per_hour", "offline_after"];

    private enum Spread
    {
        None,
        Datasheet,
    }

    public static ImmutableArray<UnitDefinition> Load(string path) => Read(Document.Load(path), Document.FolderOf(path));

    /// <param name="folder">Where paths start from. With null, they are refused.</param>
    public static ImmutableArray<UnitDefinition> Read(DocumentNode node, string? folder)
    {
        var fleet = node.Map("groups", "seed");
        var seed = fleet["seed"]?.Seed() ?? DefaultSeed;
        var units = ImmutableArray.CreateBuilder<UnitDefinition>();
        var ids = new HashSet<string>();
        foreach (var group in fleet.Need("groups").Items().Select(item => item.Map(["name", "count", "units", .. UnitKeys])))
        {
            var define = Template(group, folder, seed);
            foreach (var (id, labels, _) in Members(group, folder, MaxUnits - units.Count))
            {
                var unit = ids.Add(id) ? define(id) : throw group.Error($"there is already a unit '{id}'");
                units.Add(labels.IsEmpty ? unit : unit with { Labels = unit.Labels.SetItems(labels) });
            }
        }

        return units.DrainToImmutable();
    }

    /// <summary>The body of <c>PUT units/{unit}</c>: a group's keys for one unit. Paths are refused.</summary>
    public static UnitDefinition ReadUnit(string id, DocumentNode node)
    {
        var map = node.Map([.. UnitKeys, "seed"]);
        return UnitId.IsValid(id)
            ? Template(map, null, map["seed"]?.Seed() ?? DefaultSeed)(id)
            : throw new InputException($"{Spelling.Quote(id)} will not do: {UnitId.Rule}");
    }

    private static IEnumerable<ListedUnit> Members(Mapping group, string? folder, int room)
    {
        if (group["units"] is { } list)
        {
            var listed = group["count"] is { } both
                ? throw both.Error("give 'count' or 'units', not both")
                : Listed(list, folder);
            return listed.Length <= room ? listed : throw list.Error($"a fleet has at most {MaxUnits} units");
        }

        var name = group.Need("name").Text().Trim();
        var count = group["count"]?.Whole(0, MaxUnits) ?? 1;
        return count > room ? throw group.Error($"a fleet has at most {MaxUnits} units")
            : UnitId.IsValid($"{name}-{count}")
                ? Enumerable.Range(1, count).Select(n =>
                    new ListedUnit($"{name}-{n}", ImmutableSortedDictionary<string, string>.Empty, 0))
            : throw group.Need("name").Error($"its units are named like {Spelling.Quote($"{name}-{count}")}, but {UnitId.Rule}");
    }

    private static ImmutableArray<ListedUnit> Listed(DocumentNode node, string? folder)
    {
        var path = Reference.LocateFile(node, folder);
        var units = UnitList.Read(path);
        foreach (var unit in units)
        {
            if (LabelReader.Problem(unit.Labels) is { } problem)
            {
                throw new InputException($"{path}:{unit.Line}: {problem}");
            }
        }

        return units;
    }

    private static Func<string, UnitDefinition> Template(Mapping group, string? folder, ulong seed)
    {
        var model = BoardFile.Read(group.Need("board"), folder);
        var unit = new UnitDefinition("", Device.Typical(model));
        unit = unit with
        {
            Source = group["source"]?.Word<UnitSource>() ?? UnitSource.Simulated,
            Labels = group["labels"] is { } labels ? LabelReader.Read(labels) : unit.Labels,
            Inputs = group["inputs"] is { } inputs ? InputReader.ReadFor(model, inputs) : unit.Inputs,
            Faults = (group["faults"]?.Items() ?? [])
                .Aggregate(unit.Faults, (faults, node) => faults.Add(Fault(node, model, faults))),
            FaultsPerHour = group["faults_per_hour"]?.Quantity(new QuantityRange(Dimension.Number, 0, 360_000)) ?? 0,
            OfflineAfter = group["offline_after"]?.Quantity(Silence) is { } seconds
                ? TimeSpan.FromSeconds(seconds)
                : unit.OfflineAfter,
        };
        if (unit is { Source: UnitSource.Real } and ({ FaultsPerHour: > 0 } or { Faults.IsEmpty: false }))
        {
            throw group.Need(unit.Faults.IsEmpty ? "faults_per_hour" : "faults").Error("faults cannot be put into a real unit");
        }

        var varies = group["variation"]?.Word<Spread>() == Spread.Datasheet;
        return id => unit with
        {
            Id = id,
            Seed = Variation.SeedFor(seed, id),
            Device = varies ? new Device(model, Variation.Drawn(Variation.SeedFor(seed, id))) : unit.Device,
        };
    }

    private static Fault Fault(DocumentNode node, BoardModel model, ImmutableArray<Fault> present)
    {
        var fault = FaultReader.Injected(node);
        CommandRules.Check(model, new UnitCommand { Inject = fault }, present).ThrowAt(node);
        return fault;
    }
}
