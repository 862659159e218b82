using Twin.Actors.Chips;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;
using static Twin.Actors.Chips.Dimension;

namespace Twin.Host.Formats.Chips;

/// <summary>
/// Reads a chip file's tree. Every constant is bounded, so that no chip can stall the engine or divide by zero in it.
/// </summary>
internal static class ChipReader
{
    public const int MaxClocks = 4_000_000;

    private const int MaxTableRows = 64;

    private static readonly QuantityRange SomeVolts = new(Volts, 1e-3, 1000);
    private static readonly QuantityRange SomeAmperes = new(Amperes, 1e-9, 100);

    public static Chip Read(ChipTree tree)
    {
        var top = tree.Root.Map(
            "name", "description", "topologies", "packages", "regulator", "oscillator", "drivers", "converter", "soft_start",
            "fail_pins", "protections", "operating", "ratings", "design");
        var file = new Section(top, "", new ConstantReader(tree));
        var chip = new Chip
        {
            Name = Name(top.Need("name")),
            Description = Spelling.Printable(top["description"]?.Text() ?? "", 200),
            Topologies = top.Need("topologies").Items() is [_, ..] items
                ? [.. items.Select(item => item.Word<Topology>()).Distinct()]
                : throw top.Need("topologies").Error("name at least one"),
            Packages = Packages(file),
            Regulator = Regulator(file.Open("regulator", "voltage", "dropout", "circuit_current", "discharge_resistance")),
            Oscillator = Oscillator(file.Open("oscillator", "gain", "alpha", "sync", "spread_spectrum")),
            Drivers = Drivers(file),
            Converter = Converter(file),
            SoftStart = SoftStart(file.Open("soft_start", "current", "clocks", "ends_at", "leads_comp")),
            FailPins = file.Table("fail_pins").Given()
                .ToImmutableDictionary(pin => pin.KeyWord<FailPin>(), pin => pin.Value.Word<FailLogic>()),
            Protections = ProtectionReader.Read(file),
            Operating = Operating(file),
            Ratings = Ratings(file.Open("ratings", "vcc", "vout", "led_current", "junction")),
            Design = DesignReader.Read(file),
            Constants = file.Constants.Finish(),
        };
        ProtectionChecks.Check(chip, file.Table("protections").Map);
        return chip;
    }

    private static string Name(DocumentNode node) => UnitId.IsValid(node.Text())
        ? node.Text()
        : throw node.Expected("a name of up to 64 letters, digits, '-', '_' or '.'");

    private static ImmutableArray<Package> Packages(Section file)
    {
        var table = file.Table("packages");
        return table.Given().Count() is < 1 or > MaxTableRows
            ? throw table.Map.Error($"a chip has 1 to {MaxTableRows} packages, each with its theta_ja")
            : [.. table.Given().Select(entry =>
            {
                var package = table.Open(entry.Key.ToUpperInvariant(), "suffix", "theta_ja");
                return new Package(
                    Spelling.Printable(entry.Key),
                    package["suffix"]?.Text(16) ?? "",
                    package.Need("theta_ja", CelsiusPerWatt, 0, 10_000));
            })];
    }

    private static RegulatorSpec Regulator(Section section) => new(
        section.Need("voltage", SomeVolts),
        section.Need("dropout", QuantityRange.Volts),
        section.Need("circuit_current", Amperes, 0, 10),
        section.Optional("discharge_resistance", Ohms, 1, 1e12));

    private static OscillatorSpec Oscillator(Section section) => new(
        section.Need("gain", Number, 1e3, 1e14),
        Alpha(section.Table("alpha")),
        section.OpenIfGiven("sync", "of_fosc", "fallback_after") is { } sync
            ? new SyncSpec(sync.Bounds("of_fosc", Number), sync.Optional("fallback_after", Seconds, 1e-9, 1000))
            : null,
        section.OpenIfGiven("spread_spectrum", "depth", "gain") is { } spread
            ? new SpreadSpectrumSpec(spread.Need("depth", Ratio, 0, 0.9), spread.Need("gain", Number, 1e-6, 1e6))
            : null);

    private static ImmutableArray<AlphaPoint> Alpha(Section table)
    {
        var points = table.Given().Take(MaxTableRows + 1).Select(entry => new AlphaPoint(
            new Scalar(entry.Value.Place, entry.Key).Quantity(QuantityRange.Of(Part.RRt)),
            table.Need(entry.Key, Number, 0.01, 100))).ToList();
        return points.Count > MaxTableRows || points.DistinctBy(point => point.RRtOhms).Count() < points.Count
            ? throw table.Map.Error($"give at most {MaxTableRows} values of r_rt, each once")
            : [.. points.OrderBy(point => point.RRtOhms)];
    }

    private static DriverSpec Drivers(Section file)
    {
        var section = file.Open(
            "drivers", "channels", "set_by", "gain", "reference", "dimming", "regulation", "regulation_at", "pin_below_cathode",
            "latched_pull_up", "straps_turn_off", "stops_when_all_latched");
        var channels = section.Map.Need("channels").Whole(1, Chip.MaxChannels);
        var straps = section.Table("straps_turn_off");
        var drivers = new DriverSpec
        {
            Channels = channels,
            SetBy = section.Map.Need("set_by").Word<Part>(),
            Gain = section.Need("gain", Number, 1e-6, 1e9),
            Reference = section.Optional("reference", SomeVolts),
            Dimming = section.OpenIfGiven("dimming", "pin", "default") is { } dimming
                ? new DimmingSpec(dimming.Map.Need("pin").Word<DimmingPin>(), dimming.Need("default", SomeVolts))
                : null,
            Regulation = section.Need("regulation", SomeVolts),
            RegulationAt = section.Optional("regulation_at", SomeVolts),
            PinBelowCathode = section.Optional("pin_below_cathode", QuantityRange.Volts),
            LatchedPullUp = section.Need("latched_pull_up", QuantityRange.Volts),
            StrapsTurnOff = straps.Given().ToImmutableDictionary(
                strap => strap.KeyWord<Strap>(),
                strap => (int)(straps.Count(strap.KeyWord<Strap>().Wire(), 0, channels)?.Typ ?? 0)),
            StopsWhenAllLatched = section.Flag("stops_when_all_latched"),
        };
        return drivers switch
        {
            { SetBy: not (Part.RIset or Part.RCl) } => throw section.Map.Need("set_by").Expected("r_iset or r_cl"),
            { Reference: null, Dimming: null } => throw section.Map.Error("the LED current needs 'reference', 'dimming' or both"),
            { RegulationAt: not null, Dimming: null } => throw section.Map.Need("regulation_at").Error("this needs 'dimming'"),
            _ => drivers,
        };
    }

    private static ConverterSpec Converter(Section file)
    {
        var section = file.Open(
            "converter", "offset", "ramp", "sense_gain", "gm", "comp_current", "max_duty", "trailing_pulses",
            "lsdet", "pre_boost", "discharge");
        return new ConverterSpec
        {
            Offset = section.Need("offset", QuantityRange.Volts),
            Ramp = section.Need("ramp", SomeVolts),
            SenseGain = section.Need("sense_gain", Number, 1e-3, 1000),
            Gm = section.Need("gm", Siemens, 1e-9, 1),
            CompCurrent = section.Need("comp_current", SomeAmperes),
            MaxDuty = section.Need("max_duty", Ratio, 0.01, 0.999),
            TrailingPulses = section.Count("trailing_pulses", 0, 1000),
            Lsdet = section.Optional("lsdet", SomeVolts),
            PreBoost = section.OpenIfGiven("pre_boost", "pin", "until", "only_from_below") is { } preBoost
                ? PreBoost(preBoost)
                : null,
            Discharge = section.Optional("discharge", SomeAmperes),
        };
    }

    private static PreBoostSpec PreBoost(Section section) =>
        section.Map.Need("pin").Word<SensedPin>() is var pin && pin is SensedPin.OvpPin or SensedPin.FbPin
            ? new(pin, section.Need("until", SomeVolts), section.Optional("only_from_below", QuantityRange.Volts))
            : throw section.Map.Need("pin").Expected("ovp-pin or fb-pin");

    private static SoftStartSpec SoftStart(Section section)
    {
        var (current, clocks) = (section.Optional("current", SomeAmperes), section.Count("clocks", 1, MaxClocks));
        return (current is null) != (clocks is null)
            ? new(section.Need("ends_at", SomeVolts), current, clocks, section.Flag("leads_comp"))
            : throw section.Map.Error("give either 'current' or 'clocks'");
    }

    private static OperatingSpec Operating(Section file)
    {
        var section = file.Table("operating");
        section.Map.Map("vcc", "ambient", "fosc", "pwm_frequency", "dimming", "f_sscg", "min_pulse", "min_en_low", "parts");
        var parts = section.Table("parts");
        return new OperatingSpec(
            section.Bounds("vcc", Volts), section.Bounds("ambient", Celsius), section.Bounds("fosc", Hertz),
            section.Bounds("pwm_frequency", Hertz), section.Bounds("dimming", Volts), section.Bounds("f_sscg", Hertz),
            section.Optional("min_pulse", Seconds, 0, 1000), section.Optional("min_en_low", Seconds, 0, 1000),
            parts.Given().Select(entry => entry.KeyWord<Part>())
                .ToImmutableDictionary(part => part, part => parts.Bounds(part.Wire(), part.MeasuredIn())));
    }

    private static RatingSpec Ratings(Section section) => new(
        section.Need("vcc", SomeVolts), section.Optional("vout", SomeVolts), section.Need("led_current", SomeAmperes),
        section.Need("junction", QuantityRange.Celsius));
}
