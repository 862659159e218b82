using Twin.Actors.Chips;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Formats.Boards;

/// <summary>
/// Reads a board's keys for a chip. What is impossible is refused; what is merely unwise is for the twin to show.
/// </summary>
internal static class BoardReader
{
    private const int MaxSeries = 100;

    private static readonly QuantityRange Fosc = new(Dimension.Hertz, 1, 100e6);
    private static readonly QuantityRange Vf = new(Dimension.Volts, 0.1, 100);

    /// <param name="ordered">The package that the chip's ordering code names.</param>
    public static Board Read(Mapping map, Chip chip, Package? ordered)
    {
        var leds = Leds(map.Need("leds").Map("series", "strings", "vf", "vf_tolerance", "tempco"), chip);
        var parts = map.Need("parts").Map([.. WireName.All<Part>()]);
        var thermal = map["thermal"]?.Map("theta_ja", "tau");
        var design = map["design"]?.Map("efficiency", "min_duty");
        var board = new Board
        {
            Chip = chip.Name,
            Package = Package(map["package"], chip, ordered)?.Name,
            Topology = Topology(map, chip),
            Leds = leds,
            StrapsHigh = Straps(map["straps"], chip),
            Parts = Parts(parts, chip),
            RClByChannel = parts["r_cl"] is Sequence list ? RClByChannel(list, leds, chip) : [],
        };
        return board with
        {
            Supply = Envelope(map["supply"], QuantityRange.Volts, board.Supply),
            Ambient = Envelope(map["ambient"], QuantityRange.Celsius, board.Ambient),
            Thermal = new Thermal(
                thermal?["theta_ja"]?.Quantity(new QuantityRange(Dimension.CelsiusPerWatt, 0, 10_000)),
                thermal?["tau"]?.Quantity(new QuantityRange(Dimension.Seconds, 1e-6, 1e6)) ?? board.Thermal.Tau),
            Design = new DesignTargets(
                design?["efficiency"]?.Quantity(QuantityRange.Share with { Min = 0.01 }) ?? board.Design.Efficiency,
                design?["min_duty"]?.Quantity(QuantityRange.Share with { Min = 1e-8 })),
        };
    }

    public static Package? FindPackage(Chip chip, DocumentNode name) =>
        chip.Packages.FirstOrDefault(package => name.Is(package.Name) || name.Is(package.Suffix));

    private static Package? Package(DocumentNode? node, Chip chip, Package? ordered)
    {
        if (node is null)
        {
            return ordered;
        }

        var named = FindPackage(chip, node) ?? throw node.Error(
            $"{chip.Name} has no package {Spelling.Quote(node.Text())}; "
            + Spelling.Hint(node.Text(), chip.Packages.Select(one => one.Name)));
        return ordered is null || ordered.Name == named.Name
            ? named
            : throw node.Error($"{chip.Name}{ordered.Suffix} comes in {ordered.Name}");
    }

    private static Topology Topology(Mapping map, Chip chip)
    {
        var topology = map["topology"] is null && chip.Topologies is [var only] ? only : map.Need("topology").Word<Topology>();
        return chip.Topologies.Contains(topology) ? topology : throw map.Need("topology").Error(
            $"{chip.Name} cannot run as {topology.Wire()}; it runs as "
            + string.Join(", ", chip.Topologies.Select(one => one.Wire())));
    }

    private static Leds Leds(Mapping map, Chip chip)
    {
        var strings = map.Need("strings").Whole(1, int.MaxValue);
        var leds = strings <= chip.Drivers.Channels
            ? new Leds(map.Need("series").Whole(1, MaxSeries), strings, map.Need("vf").Quantity(Vf))
            : throw map.Need("strings").Error(
                $"{chip.Name} has {chip.Drivers.Channels} channels, so it cannot drive {strings} strings");
        return leds with
        {
            VfTolerance = map["vf_tolerance"] is { } tolerance ? VfTolerance(tolerance, leds.Vf) : leds.VfTolerance,
            Tempco = map["tempco"]?.Quantity(new QuantityRange(Dimension.VoltsPerCelsius, -0.1, 0.1)) ?? leds.Tempco,
        };
    }

    private static double VfTolerance(DocumentNode node, double vf)
    {
        var plain = new Scalar(node.Place, node.Text().Trim().TrimStart('±'));
        return plain.Text().EndsWith('%')
            ? vf * plain.Quantity(QuantityRange.Share with { Max = 0.99 })
            : plain.Quantity(QuantityRange.Volts with { Max = vf * 0.99 });
    }

    private static ImmutableDictionary<Strap, bool> Straps(DocumentNode? node, Chip chip)
    {
        var pins = chip.Drivers.StrapsTurnOff.Keys
            .Concat(chip.Protections.Select(rule => rule.UnlessStrap).OfType<Strap>()).Order().ToList();
        var has = pins.Count == 0 ? "it has no strap pins" : $"it has {string.Join(", ", pins.Select(pin => pin.Wire()))}";
        return (node?.AnyMap().Entries ?? []).Where(entry => !entry.Value.IsNull).ToImmutableDictionary(
            entry => pins.Contains(entry.KeyWord<Strap>())
                ? entry.KeyWord<Strap>()
                : throw entry.Value.Error($"{chip.Name} has no such pin; {has}"),
            entry => entry.Value.AsFlag() ?? throw entry.Value.Expected("high or low"));
    }

    private static ImmutableDictionary<Part, double> Parts(Mapping map, Chip chip)
    {
        var parts = map.Entries.Where(entry => !entry.Value.IsNull).ToImmutableDictionary(
            entry => entry.KeyWord<Part>(),
            entry => (Spelling.Same(entry.Key, "r_cl") && entry.Value is Sequence { Values: [var one, ..] } ? one : entry.Value)
                .Quantity(QuantityRange.Of(entry.KeyWord<Part>())));
        if (chip.RequiredParts().Where(part => !parts.ContainsKey(part)).Select(part => part.Wire()).ToList() is [_, ..] missing)
        {
            throw map.Error($"{chip.Name} also needs {string.Join(", ", missing)}");
        }

        var fosc = chip.FoscHertz(parts[Part.RRt], Variation.Typical);
        if (!Fosc.Holds(fosc))
        {
            throw map.Need("r_rt").Error(
                $"this would run the oscillator at {Engineering.Format(fosc, Dimension.Hertz)}; 1 Hz to 100 MHz is possible");
        }

        // SSCG tied to ground turns spread spectrum off.
        return parts.GetValueOrDefault(Part.CSscg) == 0 ? parts.Remove(Part.CSscg) : parts;
    }

    private static ImmutableArray<double> RClByChannel(Sequence list, Leds leds, Chip chip) =>
        list.Values.Length >= leds.Strings && list.Values.Length <= chip.Drivers.Channels
            ? [.. list.Values.Select(item => item.Quantity(QuantityRange.Of(Part.RCl)))]
            : throw list.Error(
                $"give one value, or one for each of the {leds.Strings} channels in use, not {list.Values.Length}");

    private static Envelope Envelope(DocumentNode? node, QuantityRange range, Envelope defaults)
    {
        if (node is null or Scalar)
        {
            return node?.Quantity(range) is { } only ? new(only, only, only) : defaults;
        }

        var map = node.Map("min", "nominal", "max");
        var given = new[] { map["min"], map["nominal"], map["max"] };
        var values = Array.ConvertAll(given, end => end?.Quantity(range));

        // What a base board said gives way to what is written here, so `nominal: 24V` needs no new `max`.
        var own = Enumerable.Range(0, 3).Where(i => given[i]?.Place.Parent == map.Place).ToList();
        for (var i = 0; i < 3; i++)
        {
            foreach (var fixedEnd in own.Where(_ => !own.Contains(i) && values[i] is not null))
            {
                values[i] = (i < fixedEnd) == (values[i] > values[fixedEnd]) ? values[fixedEnd] : values[i];
            }
        }

        var nominal = values[1] ?? Math.Min(Math.Max(defaults.Nominal, values[0] ?? range.Min), values[2] ?? range.Max);
        var envelope = new Envelope(values[0] ?? nominal, nominal, values[2] ?? nominal);
        return envelope.Min <= nominal && nominal <= envelope.Max
            ? envelope
            : throw map.Error($"min, nominal and max must not fall, but they are {envelope.Min}, {nominal} and {envelope.Max}");
    }
}
