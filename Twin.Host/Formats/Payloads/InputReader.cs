using Twin.Actors.Chips;
using Twin.Actors.Units;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Formats.Payloads;

/// <summary>Reads the inputs of a <c>set</c>, of a fleet's group or of a telemetry sample.</summary>
internal static class InputReader
{
    public static QuantityRange PwmFrequency { get; } = new(Dimension.Hertz, 0.001, 10e6);

    public static QuantityRange SyncFrequency { get; } = new(Dimension.Hertz, 1, 100e6);

    public static ImmutableArray<string> Keys { get; } = ["vcc", "en", "pwm", "ambient", "sync", "vdac", "vref"];

    /// <summary>A mapping that holds inputs and nothing else.</summary>
    public static InputChange ReadOnlyInputs(DocumentNode node) => Read(node.Map(Keys.AsSpan()));

    /// <summary>Inputs that a board must have the pins for.</summary>
    public static InputChange ReadFor(BoardModel model, DocumentNode node)
    {
        var inputs = ReadOnlyInputs(node);
        CommandRules.Check(model, new UnitCommand { Set = inputs }, []).ThrowAt(node);
        return inputs;
    }

    /// <summary>The inputs among a mapping's keys. The caller checks for unknown ones.</summary>
    public static InputChange Read(Mapping map) => new()
    {
        Vcc = map["vcc"]?.Quantity(QuantityRange.Volts),
        En = map["en"]?.Flag(),
        Pwm = map["pwm"] is { } pwm ? Pwm(pwm.Map("frequency", "duty")) : null,
        Ambient = map["ambient"]?.Quantity(QuantityRange.Celsius),
        Sync = map.Find("sync") is { } sync ? Sync(sync) : null,
        Vdac = map["vdac"]?.Quantity(QuantityRange.Volts),
        Vref = map["vref"]?.Quantity(QuantityRange.Volts),
    };

    private static PwmChange Pwm(Mapping map) =>
        new(map["frequency"]?.Quantity(PwmFrequency), map["duty"]?.Quantity(QuantityRange.Share));

    private static double Sync(DocumentNode node) =>
        node.IsNull || node.Is("none") || node.AsFlag() == false || node.Quantity(Dimension.Hertz) == 0
            ? 0
            : node.Quantity(SyncFrequency);
}
