using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Units;

/// <summary>
/// The faults of the power stage that drive a current which the chip cannot limit. A real board would soon have a second
/// fault; the twin warns, and goes on with the first alone.
/// </summary>
internal static class StageHazards
{
    private const string OnlyAFuse = "the chip cannot stop the current from VCC, so only a fuse can";

    public static IEnumerable<RangeViolation> Find(BoardModel model, Conditions conditions)
    {
        var faults = StageFaults.Find(model, conditions);
        var isCoilOnVcc = faults?.IsCoilOnVcc ?? model.Board.Topology == Topology.Boost;
        if (isCoilOnVcc && conditions.VoutShorted && !conditions.IsOpen(Part.DiodeOut))
        {
            var circuit = conditions.IsShort(Part.FetHigh) ? "behind a shorted fet_high" : "in boost";
            yield return CreateHazard("boost-short", "boost-short", $"VOUT is shorted {circuit}: {OnlyAFuse}");
        }
        else if (faults is { ShortsVcc: true })
        {
            var part = faults.IsLowSideShorted ? Part.FetLow : Part.DiodeFreewheel;
            yield return CreateHazard("vcc-short", "boost-short", $"{part.Wire()} is shorted across VCC: {OnlyAFuse}");
        }

        if (faults is null || faults.IsSupplyCut)
        {
            yield break;
        }

        // BD8113, "How to select parts of application": an open D1 or D2 may damage the driver or the parts for good.
        if (faults.IsOpen(Part.DiodeOut))
        {
            yield return CreateHazard("diode_out-open", "avalanche",
                "diode_out is open: after each pulse the coil drives fet_low into avalanche");
        }

        if (faults.IsOpen(Part.DiodeFreewheel) && !faults.IsCoilOnVcc)
        {
            yield return CreateHazard("diode_freewheel-open", "avalanche",
                "diode_freewheel is open: after each pulse the coil drives fet_high into avalanche, or the SW pin under ground");
        }

        if (faults.IsShort(Part.DiodeOut) && !faults.IsLowSideOpen && !faults.SensesLowSide)
        {
            yield return CreateHazard("diode_out-short", "shoot-through",
                "diode_out is shorted: each pulse empties c_out through fet_low, where OCP does not see the current");
        }

        // BD81A44, "PCB Application Circuit Diagram" and its R_ON_SW: the chip pulls SW down between pulses.
        if (faults.IsShort(Part.FetHigh))
        {
            yield return CreateHazard("fet_high-short", "shoot-through",
                "fet_high is shorted: VCC drives a current through the chip's own switch from SW to ground");
        }
    }

    private static RangeViolation CreateHazard(string key, string rule, string message) =>
        new(key, new RuleBroken(rule, message));
}
