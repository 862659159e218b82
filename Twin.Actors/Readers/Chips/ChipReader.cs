using Twin.Actors.Chips;
using Twin.Actors.Parsing;
using Twin.Actors.Parsing.Documents;
using static Twin.Actors.Chips.Dimension;

namespace Twin.Actors.Readers.Chips;

/// <summary>
/// Reads a chip file's tree, with a method for each of its sections. Every constant is bounded, so that no chip can stall
/// the engine or divide by zero in it. The bounds are far wider than any datasheet's.
/// </summary>
internal static class ChipReader
{
    public const int MaxClocks = 4_000_000;
    public const int MaxTableRows = 64;

    private const int MaxDescriptionLength = 200;
    private const int MaxSuffixLength = 16;

    private static readonly QuantityRange PositiveVolts = new(Volts, 1e-3, 1000);
    private static readonly QuantityRange PositiveAmperes = new(Amperes, 1e-9, 100);

    public static Chip Read(ChipTree tree)
    {
        var root = tree.Root.AsMappingWithKeys(
            "name", "description", "topologies", "packages", "regulator", "oscillator", "drivers", "converter", "soft_start",
            "fail_pins", "protections", "operating", "ratings", "design");
        var file = new ChipSection(root, Path: "", new ConstantReader(tree));

        // Chip.Constants lists the constants in the order in which they are read here.
        var chip = new Chip
        {
            Name = ReadName(root.Require("name")),
            Description = Spelling.Printable(root["description"]?.ReadText() ?? "", MaxDescriptionLength),
            Topologies = ReadTopologies(root.Require("topologies")),
            Packages = ReadPackages(file),
            Regulator = ReadRegulator(file),
            Oscillator = OscillatorReader.Read(file),
            Drivers = ReadDrivers(file),
            Converter = ReadConverter(file),
            SoftStart = ReadSoftStart(file),
            FailPins = ReadFailPins(file),
            Protections = ProtectionReader.Read(file),
            Operating = ReadOperating(file),
            Ratings = ReadRatings(file),
            Design = DesignReader.Read(file),
            Constants = file.Constants.Finish(),
        };
        ProtectionChecks.Check(chip, file.OpenTable("protections").Keys);
        return chip;
    }

    private static string ReadName(DocumentNode node)
    {
        var name = node.ReadText();
        if (!UnitId.IsValid(name))
        {
            throw node.ExpectedError("a name of up to 64 letters, digits, '-', '_' or '.'");
        }

        return name;
    }

    private static ImmutableArray<Topology> ReadTopologies(DocumentNode node)
    {
        var items = node.AsList();
        if (items.IsEmpty)
        {
            throw node.Error("name at least one");
        }

        return [.. items.Select(item => item.ReadEnum<Topology>()).Distinct()];
    }

    private static ImmutableArray<Package> ReadPackages(ChipSection file)
    {
        var table = file.OpenTable("packages");
        var names = table.Keys.GivenEntries().Select(entry => entry.Key).ToList();
        if (names.Count is < 1 or > MaxTableRows)
        {
            throw table.Error($"a chip has 1 to {MaxTableRows} packages, each with its theta_ja");
        }

        return [.. names.Select(name => ReadPackage(table, name))];
    }

    private static Package ReadPackage(ChipSection table, string name)
    {
        // A constant's path has its package in capitals: packages.HTSSOP-B28.theta_ja.
        var section = table.Open(name.ToUpperInvariant(), "suffix", "theta_ja");
        return new Package(
            Spelling.Printable(name),
            section["suffix"]?.ReadText(MaxSuffixLength) ?? "",
            section.Required("theta_ja", CelsiusPerWatt, min: 0, max: 10_000));
    }

    private static RegulatorSpec ReadRegulator(ChipSection file)
    {
        var section = file.Open("regulator", "voltage", "dropout", "circuit_current", "discharge_resistance");
        return new RegulatorSpec(
            section.Required("voltage", PositiveVolts),
            section.Required("dropout", QuantityRange.Volts),
            section.Required("circuit_current", Amperes, min: 0, max: 10),
            section.Optional("discharge_resistance", Ohms, min: 1, max: 1e12));
    }

    private static DriverSpec ReadDrivers(ChipSection file)
    {
        var section = file.Open(
            "drivers", "channels", "set_by", "gain", "reference", "dimming", "regulation", "regulation_at", "pin_below_cathode",
            "latched_pull_up", "straps_turn_off", "stops_when_all_latched");
        var channels = section.Keys.Require("channels").ReadWholeNumber(1, Chip.MaxChannels);
        var straps = section.OpenTable("straps_turn_off");
        var drivers = new DriverSpec
        {
            Channels = channels,
            SetBy = section.Keys.Require("set_by").ReadEnum<Part>(),
            Gain = section.Required("gain", Number, min: 1e-6, max: 1e9),
            Reference = section.Optional("reference", PositiveVolts),
            Dimming = ReadDimming(section),
            Regulation = section.Required("regulation", PositiveVolts),
            RegulationAt = section.Optional("regulation_at", PositiveVolts),
            PinBelowCathode = section.Optional("pin_below_cathode", QuantityRange.Volts),
            LatchedPullUp = section.Required("latched_pull_up", QuantityRange.Volts),
            StrapsTurnOff = ReadChannelsTurnedOff(straps, channels),
            StopsWhenAllLatched = section.IsTrue("stops_when_all_latched"),
        };
        CheckDrivers(drivers, section);
        return drivers;
    }

    private static void CheckDrivers(DriverSpec drivers, ChipSection section)
    {
        if (drivers.SetBy is not (Part.RIset or Part.RCl))
        {
            throw section.Keys.Require("set_by").ExpectedError("r_iset or r_cl");
        }

        if (drivers.Reference is null && drivers.Dimming is null)
        {
            throw section.Error("the LED current needs 'reference', 'dimming' or both");
        }

        if (drivers.RegulationAt is not null && drivers.Dimming is null)
        {
            throw section.Keys.Require("regulation_at").Error("this needs 'dimming'");
        }
    }

    private static DimmingSpec? ReadDimming(ChipSection drivers)
    {
        if (drivers.OpenIfGiven("dimming", "pin", "default") is not { } section)
        {
            return null;
        }

        return new DimmingSpec(section.Keys.Require("pin").ReadEnum<DimmingPin>(), section.Required("default", PositiveVolts));
    }

    /// <summary>Reads how many channels each strap turns off when it is high.</summary>
    private static ImmutableDictionary<Strap, int> ReadChannelsTurnedOff(ChipSection table, int channels)
    {
        int ReadCount(Strap strap) => (int)(table.OptionalCount(strap.Wire(), min: 0, max: channels)?.Typ ?? 0);

        var straps = table.Keys.GivenEntries().Select(entry => entry.KeyAs<Strap>());
        return straps.ToImmutableDictionary(strap => strap, ReadCount);
    }

    private static ConverterSpec ReadConverter(ChipSection file)
    {
        var section = file.Open(
            "converter", "offset", "ramp", "sense_gain", "gm", "comp_current", "max_duty", "trailing_pulses",
            "shortest_burst", "lsdet", "pre_boost", "discharge", "senses_low_side");
        return new ConverterSpec
        {
            Offset = section.Required("offset", QuantityRange.Volts),
            Ramp = section.Required("ramp", PositiveVolts),
            SenseGain = section.Required("sense_gain", Number, min: 1e-3, max: 1000),
            SensesLowSide = section.IsTrue("senses_low_side"),
            Gm = section.Required("gm", Siemens, min: 1e-9, max: 1),
            CompCurrent = section.Required("comp_current", PositiveAmperes),
            MaxDuty = section.Required("max_duty", Ratio, min: 0.01, max: 0.999),
            TrailingPulses = section.OptionalCount("trailing_pulses", min: 0, max: 1000),
            ShortestBurst = ReadShortestBurst(section),
            Lsdet = section.Optional("lsdet", PositiveVolts),
            PreBoost = ReadPreBoost(section),
            Discharge = section.Optional("discharge", PositiveAmperes),
        };
    }

    private static ShortestBurstSpec? ReadShortestBurst(ChipSection converter)
    {
        if (converter.OpenIfGiven("shortest_burst", "lasts", "skips_above") is not { } section)
        {
            return null;
        }

        return new ShortestBurstSpec(
            section.Required("lasts", Seconds, min: 0, max: 1e-3), section.Required("skips_above", PositiveVolts));
    }

    private static PreBoostSpec? ReadPreBoost(ChipSection converter)
    {
        if (converter.OpenIfGiven("pre_boost", "pin", "until", "only_from_below") is not { } section)
        {
            return null;
        }

        var pinNode = section.Keys.Require("pin");
        var pin = pinNode.ReadEnum<SensedPin>();
        if (pin is not (SensedPin.OvpPin or SensedPin.FbPin))
        {
            throw pinNode.ExpectedError("ovp-pin or fb-pin");
        }

        return new PreBoostSpec(
            pin, section.Required("until", PositiveVolts), section.Optional("only_from_below", QuantityRange.Volts));
    }

    private static SoftStartSpec ReadSoftStart(ChipSection file)
    {
        var section = file.Open("soft_start", "current", "clocks", "ends_at", "leads_comp", "peak_limit");
        var current = section.Optional("current", PositiveAmperes);
        var clocks = section.OptionalCount("clocks", min: 1, max: MaxClocks);
        var hasExactlyOne = (current is null) != (clocks is null);
        if (!hasExactlyOne)
        {
            throw section.Error("give either 'current' or 'clocks'");
        }

        return new SoftStartSpec(section.Required("ends_at", PositiveVolts), current, clocks, section.IsTrue("leads_comp"))
        {
            PeakLimit = ReadPeakLimit(section),
        };
    }

    private static PeakLimitSpec? ReadPeakLimit(ChipSection softStart)
    {
        if (softStart.OpenIfGiven("peak_limit", "of_ocp", "start_pulses", "recovery") is not { } section)
        {
            return null;
        }

        return new PeakLimitSpec(
            section.Required("of_ocp", Ratio, min: 0.1, max: 1),
            section.Required("start_pulses", Number, min: 0, max: MaxClocks),
            section.Required("recovery", Seconds, min: 0, max: 0.1));
    }

    private static ImmutableDictionary<FailPin, FailLogic> ReadFailPins(ChipSection file) =>
        file.OpenTable("fail_pins").Keys.GivenEntries()
            .ToImmutableDictionary(entry => entry.KeyAs<FailPin>(), entry => entry.Value.ReadEnum<FailLogic>());

    private static OperatingSpec ReadOperating(ChipSection file)
    {
        // The section may be left out, so it is opened as a table and its keys are checked here.
        var section = file.OpenTable("operating");
        _ = section.Keys.AsMappingWithKeys(
            "vcc", "ambient", "fosc", "pwm_frequency", "dimming", "f_sscg", "min_pulse", "min_en_low", "parts");
        var partTable = section.OpenTable("parts");
        var parts = partTable.Keys.GivenEntries().Select(entry => entry.KeyAsPartWithValue());
        return new OperatingSpec(
            section.OptionalBounds("vcc", Volts),
            section.OptionalBounds("ambient", Celsius),
            section.OptionalBounds("fosc", Hertz),
            section.OptionalBounds("pwm_frequency", Hertz),
            section.OptionalBounds("dimming", Volts),
            section.OptionalBounds("f_sscg", Hertz),
            section.Optional("min_pulse", Seconds, min: 0, max: 1000),
            section.Optional("min_en_low", Seconds, min: 0, max: 1000),
            parts.ToImmutableDictionary(part => part, part => partTable.OptionalBounds(part.Wire(), part.GetDimension())));
    }

    private static RatingSpec ReadRatings(ChipSection file)
    {
        var section = file.Open("ratings", "vcc", "vout", "ovp_pin", "fb_pin", "led_current", "junction");
        return new RatingSpec(
            section.Required("vcc", PositiveVolts),
            section.Optional("vout", PositiveVolts),
            section.Optional("ovp_pin", PositiveVolts),
            section.Optional("fb_pin", PositiveVolts),
            section.Required("led_current", PositiveAmperes),
            section.Required("junction", QuantityRange.Celsius));
    }
}
