using Twin.Actors.Chips;

namespace Twin.Actors.Studies.Fmea;

/// <summary>Lists the drifts that an FMEA tries: one down and one up, for each string and each part.</summary>
internal static class SingleDrifts
{
    /// <summary>Assumed: a part's value is halved, and doubled.</summary>
    public static ImmutableArray<double> PartFactors { get; } = [0.5, 2];

    /// <summary>Assumed: a string's forward voltage moves by a tenth.</summary>
    private static ImmutableArray<double> VfShares { get; } = [-0.1, 0.1];

    public static IEnumerable<Fault> List(BoardModel model)
    {
        var ofStrings =
            from channel in SingleFaults.ListUsedChannels(model)
            from share in VfShares
            select new Fault(FaultKind.VfDrift) { Channel = channel, Volts = Math.Round(share * StringVolts(model), 3) };
        var ofParts =
            from place in SingleFaults.ListPartPlaces(model)
            where IsModelled(place.Part)
            from factor in PartFactors
            let value = model.GetPartValue(place.Part, place.Channel ?? 1) * factor
            select new Fault(FaultKind.PartDrift) { Part = place.Part, Channel = place.Channel, Value = value };
        return [.. ofStrings, .. ofParts];
    }

    /// <summary>The twin does nothing with these capacitors' values that a protection could see in a steady run.</summary>
    public static bool IsModelled(Part part) => !part.IsSemiconductor() && part is not (Part.CIn or Part.CSscg or Part.CVreg);

    /// <summary>The drifted value over the designed one; null for a fault that is no drift.</summary>
    public static double? FindFactor(BoardModel model, Fault fault)
    {
        var factor = fault.Part is { } part
            ? fault.Value / model.GetPartValue(part, fault.Channel ?? 1)
            : 1 + (fault.Volts / StringVolts(model));
        return factor is null ? null : Math.Round(factor.Value, 2);
    }

    private static double StringVolts(BoardModel model) => model.Board.Leds.Series * model.Board.Leds.Vf;
}
