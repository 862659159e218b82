using Twin.Actors.Chips;

namespace Twin.Actors.Studies.Design;

/// <summary>
/// The power stage as step 1 sizes it: at the highest output voltage and load, in continuous conduction. The later steps take
/// their figures from here.
/// </summary>
internal sealed class SizedStage
{
    public SizedStage(BoardModel model)
    {
        Model = model;
        Fosc = Chip.FoscHertz(PartValue(Part.RRt), Variation.Typical);
        Strings = Math.Min(Leds.Strings, model.EnabledChannels);

        var dimmingVolts = model.DefaultInputs.DimmingVolts();
        var currents = Enumerable.Range(1, Strings)
            .Select(channel => model.GetPartValue(Chip.Drivers.SetBy, channel) ?? 0)
            .Select(settingOhms => Chip.LedAmperes(settingOhms, dimmingVolts, Variation.Typical))
            .ToList();
        LedAmperes = currents.Max();
        LoadAmperes = currents.Sum();

        // Where the current sinks are outside the chip, the regulated pin lies below the string's cathode.
        var cathodeToPinVolts = Chip.Drivers.PinBelowCathode?.Typ ?? 0;
        var headroomVolts = Procedure.Headroom?.Typ ?? (RegulationVolts(Limit.Typ) + cathodeToPinVolts);
        VoutMax = ((Leds.Vf + Leds.VfTolerance) * Leds.Series) + headroomVolts;
        VoutTyp = (Leds.Vf * Leds.Series) + RegulationVolts(Limit.Typ) + cathodeToPinVolts;
        VoutMin = ((Leds.Vf - Leds.VfTolerance) * Leds.Series) + RegulationVolts(Limit.Min) + cathodeToPinVolts;
    }

    public BoardModel Model { get; }

    public Chip Chip => Model.Chip;

    public Board Board => Model.Board;

    public Leds Leds => Board.Leds;

    public DesignProcedure Procedure => Chip.Design;

    /// <summary>The typical switching frequency, in hertz.</summary>
    public double Fosc { get; }

    /// <summary>The number of strings that are both fitted and enabled.</summary>
    public int Strings { get; }

    /// <summary>The current of the brightest channel.</summary>
    public double LedAmperes { get; }

    /// <summary>The current of all the strings together.</summary>
    public double LoadAmperes { get; }

    /// <summary>Step 1 (2): iout_max = i_led x strings x the chip's margin, such as 1.05.</summary>
    public double IoutMax => LoadAmperes * Procedure.CurrentMargin.Typ;

    /// <summary>Step 1 (1): vout_max = (vf + vf_tolerance) x series + the chip's headroom, such as 1.1 V.</summary>
    public double VoutMax { get; }

    public double VoutTyp { get; }

    /// <summary>BD81A34 step 9: vout_min = (vf - vf_tolerance) x series + the lowest regulated pin.</summary>
    public double VoutMin { get; }

    public double VccMin => Board.Supply.Min;

    public double Efficiency => Board.Design.Efficiency;

    /// <summary>VOUT over the OVP pin's voltage.</summary>
    public double OvpRatio => 1 + (PartValue(Part.ROvpTop) / PartValue(Part.ROvpBottom));

    /// <summary>Step 1 (3): il_peak = il_avg + il_ripple / 2, at the lowest supply.</summary>
    public double PeakCoilAmperes => MeanCoilAmperes(VccMin) + (CoilRippleAmperes(VccMin) / 2);

    /// <summary>The constants that set the LED current.</summary>
    public ImmutableArray<Constant?> CurrentConstants => [Chip.Drivers.Gain, Chip.Drivers.Reference];

    /// <summary>The constants that set a protection's levels on a pin.</summary>
    public ImmutableArray<Constant?> LevelConstants(Protection protection, SensedPin pin) =>
        Chip.FindThreshold(protection, pin) is { } threshold ? [threshold.Level, threshold.Hysteresis, threshold.Release] : [];

    /// <summary>A part's value; 0 when the board has none.</summary>
    public double PartValue(Part part) => Model.GetPartValue(part) ?? 0;

    /// <summary>The voltage at which the loop holds the lowest LED pin.</summary>
    public double RegulationVolts(Limit limit) =>
        Chip.RegulationVolts(Model.DefaultInputs.DimmingVolts(), Variation.AtCorner(limit));

    /// <summary>The voltage on a pin at which a protection trips; null when the chip has no such comparator.</summary>
    public double? TripVolts(Protection protection, SensedPin pin, Limit limit) =>
        Chip.FindThreshold(protection, pin)?.TripLevel(Variation.AtCorner(limit));

    /// <summary>Step 2: i_ocp = the OCP level / r_cs.</summary>
    public double? OcpAmperes(Limit limit) => TripVolts(Protection.Ocp, SensedPin.CsPin, limit) / PartValue(Part.RCs);

    /// <summary>The share of each cycle for which the switch is on.</summary>
    public double Duty(double vcc) => Board.Topology switch
    {
        Topology.Boost => Math.Max(0, (VoutMax - vcc) / VoutMax),
        Topology.Buck => Math.Min(1, VoutMax / vcc),
        _ => VoutMax / (vcc + VoutMax),
    };

    /// <summary>Step 1 (3): il_avg = iout_max / efficiency x a ratio that depends on the topology.</summary>
    public double MeanCoilAmperes(double vcc)
    {
        var coilOverLoad = Board.Topology switch
        {
            Topology.Boost => VoutMax / vcc,
            Topology.Buck => 1,
            _ => (vcc + VoutMax) / vcc,
        };
        return IoutMax / Efficiency * coilOverLoad;
    }

    /// <summary>Step 1 (3): il_ripple = vcc x duty / (l x fosc), or in a buck vout_max x (1 - duty) / (l x fosc).</summary>
    public double CoilRippleAmperes(double vcc)
    {
        var voltsTimesDuty = Board.Topology == Topology.Buck ? VoutMax * (1 - Duty(vcc)) : vcc * Duty(vcc);
        return voltsTimesDuty / (PartValue(Part.L) * Fosc);
    }
}
