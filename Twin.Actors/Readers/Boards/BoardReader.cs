using Twin.Actors.Chips;
using Twin.Actors.Parsing;
using Twin.Actors.Parsing.Documents;

namespace Twin.Actors.Readers.Boards;

/// <summary>
/// Reads a board's keys for a chip. What is impossible is refused; what is merely unwise is for the twin to show.
/// </summary>
internal static class BoardReader
{
    public const int MaxLedsInString = 100;

    private static readonly QuantityRange Fosc = new(Dimension.Hertz, 1, 100e6);
    private static readonly QuantityRange ThetaJa = new(Dimension.CelsiusPerWatt, 0, 10_000);
    private static readonly QuantityRange ThermalTau = new(Dimension.Seconds, 1e-6, 1e6);
    private static readonly QuantityRange Efficiency = QuantityRange.Share with { Min = 0.01 };
    private static readonly QuantityRange MinDuty = QuantityRange.Share with { Min = 1e-8 };

    /// <param name="orderedPackage">The package that the chip's ordering code names.</param>
    /// <param name="curve">The LEDs' own curve, if the board gives one.</param>
    public static Board Read(Mapping map, Chip chip, Package? orderedPackage, LedCurve? curve)
    {
        var leds = LedsReader.ReadLayout(map.Require("leds"), chip);
        var parts = map.Require("parts").AsMappingWithKeys([.. WireName.All<Part>()]);
        var thermal = map["thermal"]?.AsMappingWithKeys("theta_ja", "tau");
        var design = map["design"]?.AsMappingWithKeys("efficiency", "min_duty");
        var board = new Board
        {
            Chip = chip.Name,
            Package = ReadPackage(map["package"], chip, orderedPackage)?.Name,
            Topology = ReadTopology(map, chip),
            Leds = leds,
            StrapsHigh = ReadStraps(map["straps"], chip),
            FailPullUp = map["fail_pull_up"]?.ReadEnum<FailPullUp>() ?? FailPullUp.Vreg,
            Parts = ReadParts(parts, chip),
            RClByChannel = parts["r_cl"] is Sequence list ? ReadRClByChannel(list, leds, chip) : [],
        };

        // A curve's Vf depends on the parts. The rest is optional, and has its defaults in Board.
        return board with
        {
            Leds = LedsReader.AddVoltages(leds, map.Require("leds"), curve, DesignCurrent.GetHighestAmperes(board, chip)),
            Supply = EnvelopeReader.Read(map["supply"], QuantityRange.Volts, board.Supply),
            Ambient = EnvelopeReader.Read(map["ambient"], QuantityRange.Celsius, board.Ambient),
            Thermal = new Thermal(
                thermal?["theta_ja"]?.ReadQuantity(ThetaJa),
                thermal?["tau"]?.ReadQuantity(ThermalTau) ?? board.Thermal.Tau),
            Design = new DesignTargets(
                design?["efficiency"]?.ReadQuantity(Efficiency) ?? board.Design.Efficiency,
                design?["min_duty"]?.ReadQuantity(MinDuty)),
        };
    }

    /// <summary>Finds a package by its name (<c>HTSSOP-B28</c>) or its letters (<c>EFV</c>).</summary>
    public static Package? FindPackage(Chip chip, DocumentNode name) =>
        chip.Packages.FirstOrDefault(package => name.IsWord(package.Name) || name.IsWord(package.Suffix));

    private static Package? ReadPackage(DocumentNode? node, Chip chip, Package? ordered)
    {
        if (node is null)
        {
            return ordered;
        }

        var named = FindPackage(chip, node);
        if (named is null)
        {
            var hint = Spelling.Hint(node.ReadText(), chip.Packages.Select(package => package.Name));
            throw node.Error($"{chip.Name} has no package {Spelling.Quote(node.ReadText())}; {hint}");
        }

        if (ordered is not null && ordered.Name != named.Name)
        {
            throw node.Error($"{chip.Name}{ordered.Suffix} comes in {ordered.Name}");
        }

        return named;
    }

    private static Topology ReadTopology(Mapping map, Chip chip)
    {
        if (map["topology"] is null && chip.Topologies is [var onlyChoice])
        {
            return onlyChoice;
        }

        var node = map.Require("topology");
        var topology = node.ReadEnum<Topology>();
        if (!chip.Topologies.Contains(topology))
        {
            var choices = string.Join(", ", chip.Topologies.Select(choice => choice.Wire()));
            throw node.Error($"{chip.Name} cannot run as {topology.Wire()}; it runs as {choices}");
        }

        return topology;
    }

    /// <returns>Whether each strap that the board names is high.</returns>
    private static ImmutableDictionary<Strap, bool> ReadStraps(DocumentNode? node, Chip chip)
    {
        // A strap pin turns off channels (LEDEN) or a protection (SHDETEN).
        var protectionStraps = chip.Protections.Select(rule => rule.UnlessStrap).OfType<Strap>();
        var pins = chip.Drivers.StrapsTurnOff.Keys.Concat(protectionStraps).Order().ToList();

        var isHighByStrap = ImmutableDictionary.CreateBuilder<Strap, bool>();
        foreach (var entry in node?.AsMapping().GivenEntries() ?? [])
        {
            var strap = entry.KeyAs<Strap>();
            if (!pins.Contains(strap))
            {
                var choices = pins.Count == 0 ? "no strap pins" : string.Join(", ", pins.Select(pin => pin.Wire()));
                throw entry.Value.Error($"{chip.Name} has no such pin; it has {choices}");
            }

            var isHigh = entry.Value.TryReadFlag() ?? throw entry.Value.ExpectedError("high or low");
            isHighByStrap.Add(strap, isHigh);
        }

        return isHighByStrap.ToImmutable();
    }

    private static ImmutableDictionary<Part, double> ReadParts(Mapping map, Chip chip)
    {
        var parts = map.GivenEntries().ToImmutableDictionary(entry => entry.KeyAs<Part>(), ReadPartValue);
        var missing = chip.GetRequiredParts().Where(part => !parts.ContainsKey(part)).ToList();
        if (missing.Count > 0)
        {
            throw map.Error($"{chip.Name} also needs {string.Join(", ", missing.Select(part => part.Wire()))}");
        }

        var fosc = chip.FoscHertz(parts[Part.RRt], Variation.Typical);
        if (!Fosc.Contains(fosc))
        {
            throw map.Require("r_rt").Error(
                $"this would run the oscillator at {Engineering.Format(fosc, Dimension.Hertz)}; 1 Hz to 100 MHz is possible");
        }

        // SSCG tied to ground turns spread spectrum off.
        return parts.GetValueOrDefault(Part.CSscg) == 0 ? parts.Remove(Part.CSscg) : parts;
    }

    private static double ReadPartValue(Entry entry)
    {
        var part = entry.KeyAsPartWithValue();
        var range = QuantityRange.ForPart(part);

        // Where each channel has its own r_cl, the first stands for the part.
        if (part == Part.RCl && entry.Value is Sequence { Values: [var first, ..] })
        {
            return first.ReadQuantity(range);
        }

        return entry.Value.ReadQuantity(range);
    }

    private static ImmutableArray<double> ReadRClByChannel(Sequence list, Leds leds, Chip chip)
    {
        var count = list.Values.Length;
        if (count < leds.Strings || count > chip.Drivers.Channels)
        {
            throw list.Error($"give one value, or one for each of the {leds.Strings} channels in use, not {count}");
        }

        return [.. list.Values.Select(item => item.ReadQuantity(QuantityRange.ForPart(Part.RCl)))];
    }
}
