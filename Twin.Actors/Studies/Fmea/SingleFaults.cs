using Twin.Actors.Chips;

namespace Twin.Actors.Studies.Fmea;

/// <summary>Lists every single fault that a board can have.</summary>
internal static class SingleFaults
{
    /// <summary>Properties of other parts, which cannot fail by themselves.</summary>
    private static readonly Part[] Parasitics = [Part.Esr, Part.CIssLow, Part.CIssHigh];

    /// <summary>The faults that the twin can simulate.</summary>
    public static IEnumerable<Fault> ListModelled(BoardModel model) =>
    [
        .. ListUsedChannels(model).SelectMany(channel => ListStringFaults(model.Board.Leds, channel)),
        new Fault(FaultKind.VoutShort),
        .. ListPartFaults(model).Where(IsModelled),
    ];

    /// <summary>The faults that the twin cannot simulate, in words.</summary>
    public static IEnumerable<string> ListNotModelled(BoardModel model)
    {
        var faults = ListPartFaults(model).Where(fault => !IsModelled(fault)).Select(fault => fault.Describe()).ToList();

        var topology = model.Board.Topology;
        string[] stages = topology == Topology.BuckBoost ? ["buck", "boost"] : [topology.Wire()];
        foreach (var stage in stages)
        {
            faults.Add($"{stage} FET open or shorted");
            faults.Add($"{stage} diode open or shorted");
        }

        if (topology != Topology.Boost)
        {
            faults.Add("BOOT capacitor open or shorted");
        }

        var hasExternalSinks = model.Chip.Drivers.PinBelowCathode is not null;
        if (hasExternalSinks)
        {
            faults.Add("PNP transistors open or shorted");
        }

        faults.Add("faults inside the chip");
        return faults;
    }

    /// <summary>The channels that are both fitted and enabled.</summary>
    private static IEnumerable<int> ListUsedChannels(BoardModel model) =>
        Enumerable.Range(1, Math.Min(model.Board.Leds.Strings, model.EnabledChannels));

    private static IEnumerable<Fault> ListStringFaults(Leds leds, int channel)
    {
        yield return new Fault(FaultKind.LedOpen) { Channel = channel };

        int[] oneTwoAndAll = [1, Math.Min(2, leds.Series), leds.Series];
        foreach (var count in oneTwoAndAll.Distinct())
        {
            yield return new Fault(FaultKind.LedShort) { Channel = channel, Leds = count };
        }

        yield return new Fault(FaultKind.LedGndShort) { Channel = channel };
    }

    /// <summary>Each fitted part, open and shorted. Each channel has an r_cl of its own.</summary>
    private static IEnumerable<Fault> ListPartFaults(BoardModel model)
    {
        var fittedParts = Enum.GetValues<Part>().Except(Parasitics).Where(part => model.Value(part) > 0);
        foreach (var part in fittedParts)
        {
            IEnumerable<int?> channels = part == Part.RCl ? ListUsedChannels(model).Cast<int?>() : [null];
            foreach (var channel in channels)
            {
                yield return new Fault(FaultKind.PartOpen) { Part = part, Channel = channel };
                yield return new Fault(FaultKind.PartShort) { Part = part, Channel = channel };
            }
        }
    }

    private static bool IsModelled(Fault partFault) => partFault.Part switch
    {
        Part.CSscg or Part.CIn => false,
        Part.CVreg => partFault.Kind == FaultKind.PartShort,
        _ => true,
    };
}
