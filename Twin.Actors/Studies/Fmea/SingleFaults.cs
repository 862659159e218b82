using Twin.Actors.Chips;

namespace Twin.Actors.Studies.Fmea;

/// <summary>Lists every open and short that a board can have: each kind in <see cref="FaultKinds"/> at each place.</summary>
internal static class SingleFaults
{
    /// <summary>Properties of other parts, which cannot fail by themselves.</summary>
    private static readonly Part[] Parasitics = [Part.Esr, Part.CIssLow, Part.CIssHigh];

    /// <summary>The opens and shorts that the twin can simulate.</summary>
    public static IEnumerable<Fault> ListModelled(BoardModel model) =>
    [
        .. ListUsedChannels(model).SelectMany(channel => ListStringFaults(model.Board.Leds, channel)),
        .. ListKindsAt(FaultSite.Board).Select(declared => new Fault(declared.Kind)),
        .. ListPartFaults(model).Where(IsModelled),
    ];

    /// <summary>The faults that the twin cannot simulate, in words.</summary>
    public static IEnumerable<string> ListNotModelled(BoardModel model)
    {
        var faults = ListPartFaults(model).Where(fault => !IsModelled(fault)).Select(fault => fault.Describe()).ToList();

        var undrifted = ListPartPlaces(model).Select(place => place.Part).Where(part => !SingleDrifts.IsModelled(part));
        faults.Add($"drift of {string.Join(", ", undrifted.Select(part => part.Wire()))}");

        if (model.Board.Topology != Topology.Boost)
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
    public static IEnumerable<int> ListUsedChannels(BoardModel model) =>
        Enumerable.Range(1, Math.Min(model.Board.Leds.Strings, model.EnabledChannels));

    /// <summary>Each fitted part. Each channel has an r_cl of its own.</summary>
    public static IEnumerable<(Part Part, int? Channel)> ListPartPlaces(BoardModel model)
    {
        foreach (var part in model.ListParts().Except(Parasitics))
        {
            IEnumerable<int?> channels = part == Part.RCl ? ListUsedChannels(model).Cast<int?>() : [null];
            foreach (var channel in channels)
            {
                yield return (part, channel);
            }
        }
    }

    private static IEnumerable<FaultDeclaration> ListKindsAt(FaultSite site) =>
        FaultKinds.All.Where(declared => declared.Site == site && !declared.IsDrift);

    private static IEnumerable<Fault> ListStringFaults(Leds leds, int channel)
    {
        int?[] oneTwoAndAll = [1, Math.Min(2, leds.Series), leds.Series];
        foreach (var declared in ListKindsAt(FaultSite.Channel))
        {
            var ledCounts = declared.Size == FaultSize.Leds ? oneTwoAndAll.Distinct() : [null];
            foreach (var count in ledCounts)
            {
                yield return new Fault(declared.Kind) { Channel = channel, Leds = count };
            }
        }
    }

    private static IEnumerable<Fault> ListPartFaults(BoardModel model) =>
        from place in ListPartPlaces(model)
        from declared in ListKindsAt(FaultSite.Part)
        select new Fault(declared.Kind) { Part = place.Part, Channel = place.Channel };

    private static bool IsModelled(Fault partFault) => partFault.Part switch
    {
        Part.CSscg or Part.CIn => false,
        Part.CVreg => partFault.Kind == FaultKind.PartShort,
        _ => true,
    };
}
