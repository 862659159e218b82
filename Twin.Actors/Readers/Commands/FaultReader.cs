using Twin.Actors.Chips;
using Twin.Actors.Parsing;
using Twin.Actors.Parsing.Documents;
using Twin.Actors.Readers.Boards;

namespace Twin.Actors.Readers.Commands;

/// <summary>Reads a fault. Whether it fits a board is for <c>CommandRules</c> to say.</summary>
internal static class FaultReader
{
    /// <summary>The volts that a <c>vf-drift</c> can have.</summary>
    public static QuantityRange VfDriftVolts { get; } = new(Dimension.Volts, -1000, 1000);

    /// <summary>Reads a fault to inject, which has every field that its kind needs.</summary>
    public static Fault ReadComplete(DocumentNode node)
    {
        var fault = ReadPartial(node);
        if (FindMissingKey(fault) is { } key)
        {
            throw node.Error($"{fault.Kind.Wire()} needs '{key}'");
        }

        if (fault.Kind.Declaration().Size == FaultSize.Leds && fault.Leds is null)
        {
            return fault with { Leds = FaultKinds.DefaultShortedLeds };
        }

        return fault;
    }

    /// <summary>Reads a fault as <c>clear</c> names it: a field that is left out matches anything.</summary>
    public static Fault ReadPartial(DocumentNode node)
    {
        if (node is Scalar)
        {
            return new Fault(node.ReadEnum<FaultKind>());
        }

        var map = node.AsMappingWithKeys("fault", "channel", "leds", "volts", "part", "value");
        var kind = map.Require("fault").ReadEnum<FaultKind>();
        var part = FindField(map, kind, "part")?.ReadEnum<Part>();
        if (part is not null && part != Part.RCl && map["channel"] is { } channel)
        {
            throw channel.Error("of the parts, only r_cl belongs to a channel");
        }

        if (kind.Declaration().IsDrift && part is { } drifting && drifting.IsSemiconductor())
        {
            throw map.Require("part").Error(FittedParts.DescribeNoValue(drifting));
        }

        return new Fault(kind)
        {
            Channel = FindField(map, kind, "channel")?.ReadWholeNumber(1, Chip.MaxChannels),
            Leds = FindField(map, kind, "leds")?.ReadWholeNumber(1, BoardReader.MaxLedsInString),
            Volts = FindField(map, kind, "volts")?.ReadQuantity(VfDriftVolts),
            Part = part,
            Value = ReadPartValue(map, kind, part),
        };
    }

    private static string? FindMissingKey(Fault fault) => fault.Kind.Declaration() switch
    {
        { Site: FaultSite.Channel } when fault.Channel is null => "channel",
        { Site: FaultSite.Part } when fault.Part is null => "part",
        { Size: FaultSize.Volts } when fault.Volts is null => "volts",
        { Size: FaultSize.Value } when fault.Value is null => "value",
        _ => null,
    };

    /// <summary>A key's value, which is refused if this kind of fault has no use for it.</summary>
    private static DocumentNode? FindField(Mapping map, FaultKind kind, string key)
    {
        var value = map[key];
        if (value is not null && !kind.Declaration().Takes(key))
        {
            throw value.Error($"{kind.Wire()} takes no '{key}'");
        }

        return value;
    }

    /// <summary>The part says which unit the value is in.</summary>
    private static double? ReadPartValue(Mapping map, FaultKind kind, Part? part)
    {
        if (FindField(map, kind, "value") is not { } value)
        {
            return null;
        }

        if (part is null)
        {
            throw map.Error("'value' needs 'part'");
        }

        return value.ReadQuantity(QuantityRange.ForPart(part.Value));
    }
}
