using Twin.Actors.Chips;

namespace Twin.Actors.Studies.Design;

/// <summary>
/// The power stage as the datasheets size it: at the highest output voltage and load, in continuous conduction.
/// </summary>
internal sealed class SizedStage
{
    public SizedStage(BoardModel model)
    {
        Model = model;
        var dimming = model.DefaultInputs.DimmingVolts();
        Fosc = Chip.FoscHertz(Of(Part.RRt), Variation.Typical);
        Strings = Math.Min(Leds.Strings, model.EnabledChannels);
        var currents = Enumerable.Range(1, Strings)
            .Select(channel => Chip.LedAmperes(model.Value(Chip.Drivers.SetBy, channel) ?? 0, dimming, Variation.Typical))
            .ToList();
        (LedAmperes, LoadAmperes) = (currents.Max(), currents.Sum());

        var abovePin = Chip.Drivers.PinBelowCathode?.Typ ?? 0;
        VoutMax = ((Leds.Vf + Leds.VfTolerance) * Leds.Series) + (Procedure.Headroom?.Typ ?? (PinVolts(Limit.Typ) + abovePin));
        VoutTyp = (Leds.Vf * Leds.Series) + PinVolts(Limit.Typ) + abovePin;
        VoutMin = ((Leds.Vf - Leds.VfTolerance) * Leds.Series) + PinVolts(Limit.Min) + abovePin;
    }

    public BoardModel Model { get; }

    public Chip Chip => Model.Chip;

    public Board Board => Model.Board;

    public Leds Leds => Board.Leds;

    public DesignProcedure Procedure => Chip.Design;

    public double Fosc { get; }

    /// <summary>The strings that are both fitted and enabled.</summary>
    public int Strings { get; }

    /// <summary>That of the brightest channel.</summary>
    public double LedAmperes { get; }

    public double LoadAmperes { get; }

    public double IoutMax => LoadAmperes * Procedure.CurrentMargin.Typ;

    public double VoutMax { get; }

    public double VoutTyp { get; }

    public double VoutMin { get; }

    public double VccMin => Board.Supply.Min;

    public double Efficiency => Board.Design.Efficiency;

    /// <summary>VOUT over the OVP pin's voltage.</summary>
    public double OvpRatio => 1 + (Of(Part.ROvpTop) / Of(Part.ROvpBottom));

    public double PeakAmperes => CoilAmperes(VccMin) + (RippleAmperes(VccMin) / 2);

    /// <summary>A part's value; 0 when the board has none.</summary>
    public double Of(Part part) => Model.Value(part) ?? 0;

    public double PinVolts(Limit limit) => Chip.RegulationVolts(Model.DefaultInputs.DimmingVolts(), Variation.At(limit));

    /// <summary>Where a protection trips; null when the chip has no such comparator.</summary>
    public double? Level(Protection protection, SensedPin pin, Limit limit) =>
        Chip.ThresholdOf(protection, pin)?.TripLevel(Variation.At(limit));

    public double? OcpAmperes(Limit limit) => Level(Protection.Ocp, SensedPin.CsPin, limit) / Of(Part.RCs);

    public double Duty(double vcc) => Board.Topology switch
    {
        Topology.Boost => Math.Max(0, (VoutMax - vcc) / VoutMax),
        Topology.Buck => Math.Min(1, VoutMax / vcc),
        _ => VoutMax / (vcc + VoutMax),
    };

    public double CoilAmperes(double vcc) => IoutMax / Efficiency * Board.Topology switch
    {
        Topology.Boost => VoutMax / vcc,
        Topology.Buck => 1,
        _ => (vcc + VoutMax) / vcc,
    };

    public double RippleAmperes(double vcc) =>
        (Board.Topology == Topology.Buck ? VoutMax * (1 - Duty(vcc)) : vcc * Duty(vcc)) / (Of(Part.L) * Fosc);
}
