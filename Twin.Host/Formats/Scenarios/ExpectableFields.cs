using System.Reflection;
using System.Text.Json.Serialization;
using Twin.Actors.Chips;
using Twin.Actors.Units;
using static Twin.Actors.Chips.Dimension;
using static Twin.Host.Formats.Scenarios.ValueShape;

namespace Twin.Host.Formats.Scenarios;

/// <summary>The fields of a simulated unit's state and events that a scenario may expect, with their units.</summary>
internal static class ExpectableFields
{
    private const int MaxProtections = 256;

    private static readonly ValueShape Count = WholeNumber(0, int.MaxValue);

    /// <summary>An expected range may reach past 0 and 100 %, but a bare 50 is a mistake for 50%.</summary>
    private static readonly ValueShape Share = NumberIn(new QuantityRange(Ratio, -1, 10));

    private static readonly GroupShape Inputs = new(
        new("vcc", NumberIn(Volts)),
        new("en", Flag),
        new("pwm", new GroupShape(new("frequency", NumberIn(Hertz)), new("duty", Share))),
        new("ambient", NumberIn(Celsius)),
        new("sync", NumberIn(Hertz)),
        new("vdac", NumberIn(Volts)),
        new("vref", NumberIn(Volts)));

    /// <summary>The values of an event's <c>type</c>, taken from the contract.</summary>
    public static ImmutableArray<string> EventTypes { get; } = ListEventTypes();

    public static GroupShape ForState(Chip chip)
    {
        var channel = new GroupShape(
            new("channel", ChannelNumber(chip)),
            new("status", OneOf<ChannelStatus>()),
            new("current", NumberIn(Amperes)),
            new("vpin", NumberIn(Volts)));
        var protection = new GroupShape(
            new("protection", OneOf<Protection>()),
            new("channel", ChannelNumber(chip)),
            new("status", OneOf<ProtectionStatus>()),
            new("count", Count),
            new("limit", Count));
        return new GroupShape(
            new("mode", OneOf<Mode>()),
            new("health", OneOf<Health>()),
            new("fail1", Flag),
            new("fail2", Flag),
            new("vcc", NumberIn(Volts)),
            new("vout", NumberIn(Volts)),
            new("tj", NumberIn(Celsius)),
            new("fosc", NumberIn(Hertz)),
            new("brightness", Share),
            new("life", new GroupShape(new("light", Share), new("hours_to_l70", Hours), new("extrapolated", Flag))),
            new("inputs", Inputs),
            new("channels", new ListShape(channel, chip.Drivers.Channels)),
            new("protections", new ListShape(protection, MaxProtections)),
            new("faults", new ListShape(ForFault(chip), CommandRules.MaxFaults)),
            new("chip", Text),
            new("source", OneOf<UnitSource>()),
            new("seq", Count),
            new("t", NumberIn(Seconds)));
    }

    /// <param name="type">The event's type. Null gives the fields of every type.</param>
    public static GroupShape ForEvent(string? type, Chip chip)
    {
        var types = type is null ? EventTypes : [type];
        var ownFields = types.SelectMany(eventType => ListOwnFields(eventType, chip)).DistinctBy(field => field.Key);
        return new GroupShape(
            [new("type", Text), .. ownFields, new("repeats", Count), new("seq", Count), new("t", NumberIn(Seconds))]);
    }

    /// <summary>The fields that one type of event has in addition to the common fields.</summary>
    private static NamedShape[] ListOwnFields(string eventType, Chip chip)
    {
        NamedShape[] protectionAndChannel = [new("protection", OneOf<Protection>()), new("channel", ChannelNumber(chip))];
        return eventType switch
        {
            "detected" or "latched" => [.. protectionAndChannel, new("cause", Text)],
            "released" => protectionAndChannel,
            "fail" => [new("pin", OneOf<FailPin>()), new("asserted", Flag), .. protectionAndChannel],
            "mode" => [new("mode", OneOf<Mode>())],
            "warning" => [new("rule", Text), new("message", Text)],
            "command" =>
            [
                new("id", Text),
                new("set", Inputs),
                new("ramp", NumberIn(Seconds)),
                new("inject", ForFault(chip)),
                new("for", NumberIn(Seconds)),
                new("clear", ForFault(chip)),
                new("play", new GroupShape(new NamedShape("profile", OneOf<SupplyProfile>()))),
            ],
            _ => [],
        };
    }

    private static GroupShape ForFault(Chip chip) => new(
        new("fault", OneOf<FaultKind>()),
        new("channel", ChannelNumber(chip)),
        new("leds", Count),
        new("volts", NumberIn(Volts)),
        new("part", OneOf<Part>()),
        new("value", NumberIn(Number)));

    private static ValueShape ChannelNumber(Chip chip) => WholeNumber(1, chip.Drivers.Channels);

    private static ImmutableArray<string> ListEventTypes()
    {
        var derivedTypes = typeof(UnitEvent).GetCustomAttributes<JsonDerivedTypeAttribute>();
        return [.. derivedTypes.Select(type => $"{type.TypeDiscriminator}")];
    }
}
