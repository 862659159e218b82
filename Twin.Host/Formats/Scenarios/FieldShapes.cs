using System.Text.Json.Serialization.Metadata;
using Twin.Actors.Chips;
using Twin.Actors.Units;
using Twin.Host.Parsing;
using static Twin.Actors.Chips.Dimension;
using static Twin.Host.Formats.Scenarios.FieldShape;

namespace Twin.Host.Formats.Scenarios;

/// <summary>The fields of a simulated unit's state and events, with their units.</summary>
internal static class FieldShapes
{
    private const int MaxProtections = 256;

    private static readonly FieldShape Count = Whole(0, int.MaxValue);

    /// <summary>A range may reach past 0 and 100 %, but a bare 50 is a slip.</summary>
    private static readonly FieldShape Share = FieldShape.Number(new QuantityRange(Ratio, -1, 10));

    private static readonly Group Inputs = new(
        ("vcc", Of(Volts)), ("en", Flag),
        ("pwm", new Group(("frequency", Of(Hertz)), ("duty", Share))),
        ("ambient", Of(Celsius)), ("sync", Of(Hertz)), ("vdac", Of(Volts)), ("vref", Of(Volts)));

    public static ImmutableArray<string> EventTypes { get; } =
        [.. TwinJson.Options.GetTypeInfo(typeof(UnitEvent)).PolymorphismOptions?.DerivedTypes.Select(Discriminator) ?? []];

    public static Group State(Chip chip)
    {
        var channel = new Group(
            ("channel", Channel(chip)), ("status", Word<ChannelStatus>()), ("current", Of(Amperes)), ("vpin", Of(Volts)));
        var protection = new Group(
            ("protection", Word<Protection>()), ("channel", Channel(chip)),
            ("status", Word<ProtectionStatus>()), ("count", Count), ("limit", Count));
        return new(
            ("mode", Word<Mode>()), ("health", Word<Health>()), ("fail1", Flag), ("fail2", Flag),
            ("vcc", Of(Volts)), ("vout", Of(Volts)),
            ("tj", Of(Celsius)), ("fosc", Of(Hertz)), ("brightness", Share),
            ("inputs", Inputs), ("channels", new List(channel, chip.Drivers.Channels)),
            ("protections", new List(protection, MaxProtections)),
            ("faults", new List(Fault(chip), CommandRules.MaxFaults)),
            ("chip", Text), ("source", Word<UnitSource>()), ("seq", Count), ("t", Of(Seconds)));
    }

    /// <param name="type">With null, the fields of every type.</param>
    public static Group Event(string? type, Chip chip) => new(
    [
        ("type", Text),
        .. (type is null ? EventTypes : [type]).SelectMany(one => OwnFields(one, chip)).DistinctBy(field => field.Key),
        ("repeats", Count), ("seq", Count), ("t", Of(Seconds)),
    ]);

    private static (string Key, FieldShape Shape)[] OwnFields(string type, Chip chip) => type switch
    {
        "detected" or "latched" => [.. OwnFields("released", chip), ("cause", Text)],
        "released" => [("protection", Word<Protection>()), ("channel", Channel(chip))],
        "fail" => [("pin", Word<FailPin>()), ("asserted", Flag), .. OwnFields("released", chip)],
        "mode" => [("mode", Word<Mode>())],
        "warning" => [("rule", Text), ("message", Text)],
        "command" =>
        [
            ("id", Text), ("set", Inputs), ("ramp", Of(Seconds)),
            ("inject", Fault(chip)), ("for", Of(Seconds)), ("clear", Fault(chip)),
            ("play", new Group(("profile", Word<SupplyProfile>()))),
        ],
        _ => [],
    };

    private static Group Fault(Chip chip) => new(
        ("fault", Word<FaultKind>()), ("channel", Channel(chip)), ("leds", Count), ("volts", Of(Volts)), ("part", Word<Part>()),
        ("value", Of(Dimension.Number)));

    private static string Discriminator(JsonDerivedType type) => $"{type.TypeDiscriminator}";

    private static FieldShape Channel(Chip chip) => Whole(1, chip.Drivers.Channels);

    private static FieldShape Of(Dimension dimension) => FieldShape.Number(dimension);
}
