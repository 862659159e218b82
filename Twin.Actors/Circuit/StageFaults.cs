using Twin.Actors.Chips;

namespace Twin.Actors.Circuit;

/// <summary>How the power stage is connected once a diode, a FET, the coil or r_cs has failed.</summary>
/// <remarks>
/// <code>
/// VCC -- r_cs -- fet_high --+-- l --+-- diode_out -- VOUT
///                           |       |
///              diode_freewheel     fet_low
///                           |       |
///                          GND     GND
/// </code>
/// Both FETs switch together. A boost has a wire for fet_high, and a buck has one for diode_out. On a chip that senses on the
/// low side, r_cs is between fet_low and ground.
/// </remarks>
internal sealed class StageFaults
{
    private readonly Conditions conditions;
    private readonly Topology topology;

    private StageFaults(BoardModel model, Conditions conditions)
    {
        this.conditions = conditions;
        topology = model.Board.Topology;
        SensesLowSide = model.Chip.Converter.SensesLowSide;

        var isSenseOpen = IsOpen(Part.RCs);
        var isLowSideSenseOpen = isSenseOpen && SensesLowSide;
        IsSupplyCut = IsOpen(Part.L) || IsOpen(Part.FetHigh) || (isSenseOpen && !SensesLowSide);
        IsLowSideOpen = IsOpen(Part.FetLow) || isLowSideSenseOpen;
        IsLowSideShorted = IsShort(Part.FetLow) && !isLowSideSenseOpen;
        IsCoilOnVcc = !IsSupplyCut && (topology == Topology.Boost || IsShort(Part.FetHigh));
    }

    public bool IsBuck => topology == Topology.Buck;

    public bool SensesLowSide { get; }

    /// <summary>No current can pass from VCC through the coil.</summary>
    public bool IsSupplyCut { get; }

    /// <summary>The coil's output end cannot be switched to ground.</summary>
    public bool IsLowSideOpen { get; }

    /// <summary>The coil's output end is always on ground.</summary>
    public bool IsLowSideShorted { get; }

    /// <summary>The coil's input end is always on VCC, whatever the chip does.</summary>
    public bool IsCoilOnVcc { get; }

    /// <summary>A current flows from VCC to ground through r_cs, and no switch can stop it.</summary>
    public bool ShortsVcc
    {
        get
        {
            var endsInShortedVout = conditions.VoutShorted && !IsOpen(Part.DiodeOut) && !SensesLowSide;
            return IsCoilOnVcc && (IsLowSideShorted || IsShort(Part.DiodeFreewheel) || endsInShortedVout);
        }
    }

    /// <summary>Only the coil lies between VCC and VOUT, so VOUT follows VCC both ways.</summary>
    public bool TiesVoutToVcc => IsCoilOnVcc && !ShortsVcc && (IsBuck || IsShort(Part.DiodeOut));

    /// <summary>c_out empties backwards into a short.</summary>
    public bool TiesVoutToGround => IsBuck
        ? IsShort(Part.DiodeFreewheel) && !IsOpen(Part.L)
        : IsShort(Part.DiodeOut) && IsLowSideShorted;

    /// <summary>
    /// CS stays past OCP's level, pulse or no pulse. With r_cs open nothing holds a high-side CS up at VCC (BD81A44, "Over
    /// Current Protection"), and a low-side one is lifted by its own 30 µA (BD9421, "CS Source Current").
    /// </summary>
    public bool HoldsOcp => IsOpen(Part.RCs) || (ShortsVcc && !IsShort(Part.RCs));

    /// <summary>Each pulse meets a current that is over OCP's level at once.</summary>
    public bool ShortsPulses
    {
        get
        {
            if (IsSupplyCut)
            {
                return false;
            }

            // Through a shorted diode_out, fet_low empties c_out. A low-side r_cs carries that; a high-side one, the refill.
            var emptiesCOut = IsCoilOnVcc && IsShort(Part.DiodeOut);
            return IsShort(Part.DiodeFreewheel) || (!IsLowSideOpen && (IsShort(Part.L) || emptiesCOut));
        }
    }

    /// <summary>The switches still move a current through the coil, cycle by cycle.</summary>
    public bool StillSwitches
    {
        get
        {
            var hasNoSwitchLeft = IsCoilOnVcc && (IsBuck || IsLowSideOpen);
            return !(IsSupplyCut || ShortsVcc || ShortsPulses || hasNoSwitchLeft);
        }
    }

    /// <summary>The faults of a board's power stage; null if it has none that changes its connections.</summary>
    public static StageFaults? Find(BoardModel model, Conditions conditions) =>
        conditions.Faults.Any(ChangesConnections) ? new StageFaults(model, conditions) : null;

    public bool IsOpen(Part part) => conditions.IsOpen(part);

    public bool IsShort(Part part) => conditions.IsShort(part);

    private static bool ChangesConnections(Fault fault) => fault.Part switch
    {
        null => false,
        Part.RCs => fault.Kind == FaultKind.PartOpen,
        Part.L => fault.Kind != FaultKind.PartDrift,
        { } part => part.IsSemiconductor(),
    };
}
