using Twin.Actors.Chips;

namespace Twin.Actors.Studies.Fmea;

/// <summary>Every single fault that a board can have.</summary>
internal static class SingleFaults
{
    private static readonly Part[] Capacitors = [Part.CVreg, Part.CSscg, Part.CIn];

    /// <summary>Values of other parts, not parts that could fail by themselves.</summary>
    private static readonly Part[] Parasitics = [Part.Esr, Part.CIssLow, Part.CIssHigh];

    public static IEnumerable<Fault> Modelled(BoardModel model) =>
    [
        .. Channels(model).SelectMany(channel => OfString(model.Board.Leds, channel)),
        new(FaultKind.VoutShort),
        .. OfParts(model).Where(IsModelled),
    ];

    public static IEnumerable<string> NotModelled(BoardModel model)
    {
        string[] stages = model.Board.Topology switch
        {
            Topology.BuckBoost => ["buck", "boost"],
            var single => [single.Wire()],
        };
        return
        [
            .. OfParts(model).Where(fault => !IsModelled(fault)).Select(fault => fault.Describe()),
            .. stages.SelectMany(stage => new[] { $"{stage} FET open or shorted", $"{stage} diode open or shorted" }),
            .. model.Board.Topology == Topology.Boost ? [] : new[] { "BOOT capacitor open or shorted" },
            .. model.Chip.Drivers.PinBelowCathode is null ? [] : new[] { "PNP transistors open or shorted" },
            "faults inside the chip",
        ];
    }

    private static IEnumerable<int> Channels(BoardModel model) =>
        Enumerable.Range(1, Math.Min(model.Board.Leds.Strings, model.EnabledChannels));

    private static IEnumerable<Fault> OfString(Leds leds, int channel) =>
    [
        new(FaultKind.LedOpen) { Channel = channel },
        .. new[] { 1, Math.Min(2, leds.Series), leds.Series }.Distinct()
            .Select(count => new Fault(FaultKind.LedShort) { Channel = channel, Leds = count }),
        new(FaultKind.LedGndShort) { Channel = channel },
    ];

    private static IEnumerable<Fault> OfParts(BoardModel model) =>
        from part in Enum.GetValues<Part>().Except(Parasitics)
        where model.Value(part) > 0
        from channel in part == Part.RCl ? Channels(model).Select(channel => (int?)channel) : [null]
        from kind in new[] { FaultKind.PartOpen, FaultKind.PartShort }
        select new Fault(kind) { Part = part, Channel = channel };

    private static bool IsModelled(Fault fault) =>
        fault is { Part: Part.CVreg, Kind: FaultKind.PartShort } || !Capacitors.Any(part => part == fault.Part);
}
