using Twin.Actors.Chips;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Formats.Payloads;

/// <summary>Reads a fault. Whether it fits a board is for <c>CommandRules</c> to say.</summary>
internal static class FaultReader
{
    private const int DefaultShortedLeds = 2;

    public static QuantityRange Drift { get; } = new(Dimension.Volts, -1000, 1000);

    /// <summary>A fault with every field that its kind needs.</summary>
    public static Fault Injected(DocumentNode node)
    {
        var fault = Pattern(node);
        var missing = fault switch
        {
            { Kind: FaultKind.LedOpen or FaultKind.LedShort or FaultKind.LedGndShort or FaultKind.VfDrift, Channel: null } =>
                "channel",
            { Kind: FaultKind.VfDrift, Volts: null } => "volts",
            { Kind: FaultKind.PartOpen or FaultKind.PartShort or FaultKind.PartDrift, Part: null } => "part",
            { Kind: FaultKind.PartDrift, Value: null } => "value",
            _ => null,
        };
        return missing is not null ? throw node.Error($"{fault.Kind.Wire()} needs '{missing}'")
            : fault is { Kind: FaultKind.LedShort, Leds: null } ? fault with { Leds = DefaultShortedLeds }
            : fault;
    }

    /// <summary>A fault as <c>clear</c> names it: a field that is left out matches anything.</summary>
    public static Fault Pattern(DocumentNode node)
    {
        if (node is Scalar)
        {
            return new Fault(node.Word<FaultKind>());
        }

        var map = node.Map("fault", "channel", "leds", "volts", "part", "value");
        var kind = map.Need("fault").Word<FaultKind>();
        var ofPart = kind is FaultKind.PartOpen or FaultKind.PartShort or FaultKind.PartDrift;
        DocumentNode? Field(string key, bool applies) =>
            map[key] is { } given && !applies ? throw given.Error($"{kind.Wire()} takes no '{key}'") : map[key];

        var part = Field("part", ofPart)?.Word<Part>();
        return new Fault(kind)
        {
            Channel = ofPart && part is not (null or Part.RCl) && map["channel"] is { } channel
                ? throw channel.Error("of the parts, only r_cl belongs to a channel")
                : Field("channel", kind != FaultKind.VoutShort)?.Whole(1, Chip.MaxChannels),
            Leds = Field("leds", kind == FaultKind.LedShort)?.Whole(1, 100),
            Volts = Field("volts", kind == FaultKind.VfDrift)?.Quantity(Drift),
            Part = part,
            Value = Field("value", kind == FaultKind.PartDrift)
                ?.Quantity(QuantityRange.Of(part ?? throw map.Error("'value' needs 'part'"))),
        };
    }
}
