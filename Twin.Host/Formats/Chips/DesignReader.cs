using Twin.Actors.Chips;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;
using static Twin.Actors.Chips.Dimension;

namespace Twin.Host.Formats.Chips;

/// <summary>Reads the choices of a chip's component selection procedure.</summary>
internal static class DesignReader
{
    private static readonly QuantityRange Factor = new(Number, 1e-15, 1e15);

    public static DesignProcedure Read(Section file)
    {
        var section = file.Open(
            "design", "headroom", "current_margin", "ocp_level", "slope", "slope_per_cycle", "low_supply_coil", "coil_ripple",
            "output_ripple", "output_ripple_factor", "compensation_zero", "rhp_zero", "crossover_of_rhp_zero", "ovp_pin_running",
            "soft_start_volts", "rise_volts", "boost_start", "discharge_factor", "power",
            "coil_rated_for_ocp", "vf_spread_at_limits");
        var power = section["power"]?.Map("gate_from_vcc", "vf_spread");
        return new DesignProcedure
        {
            Headroom = section.Optional("headroom", QuantityRange.Volts),
            CurrentMargin = section.Need("current_margin", Number, 0.1, 10),
            OcpLevel = section.Map.Need("ocp_level").Word<Limit>(),
            CoilRatedForOcp = section.Flag("coil_rated_for_ocp"),
            VfSpreadAtLimits = section.Flag("vf_spread_at_limits"),
            Slope = section.Bounds("slope", VoltsPerSecond),
            SlopePerCycle = section.Optional("slope_per_cycle", Volts, 1e-3, 1000),
            LowSupplyCoil = section.OpenIfGiven("low_supply_coil", "at_or_below", "factor") is { } coil
                ? new LowSupplyCoil(coil.Need("at_or_below", QuantityRange.Volts), coil.Need("factor", Factor))
                : null,
            CoilRipple = section.Bounds("coil_ripple", Ratio),
            OutputRipple = section.Map.Need("output_ripple").Word<RippleFormula>(),
            OutputRippleFactor = section.Optional("output_ripple_factor", Factor),
            CompensationZero = section.Bounds("compensation_zero", Hertz),
            RhpZero = section.Flag("rhp_zero"),
            CrossoverOfRhpZero = section.Optional("crossover_of_rhp_zero", Ratio, 1e-3, 1),
            OvpPinRunning = section.Bounds("ovp_pin_running", Volts),
            SoftStartVolts = section.Optional("soft_start_volts", QuantityRange.Volts),
            RiseVolts = section.Optional("rise_volts", QuantityRange.Volts),
            BoostStart = BoostStart(
                section.OpenIfGiven("boost_start", "pin", "led", "ramp_constant", "charge_rate", "ss_factor", "scp_clocks")),
            DischargeFactor = section.Optional("discharge_factor", Factor),
            Power = new PowerFormula(power?["gate_from_vcc"]?.Flag() ?? false, power?["vf_spread"]?.Word<VfSpread>()),
        };
    }

    private static BoostStartFormula? BoostStart(Section? section) => section is null ? null : new(
        section.Need("pin", QuantityRange.Volts), section.Need("led", Volts, 0.1, 1000), section.Need("ramp_constant", Factor),
        section.Need("charge_rate", Factor), section.Need("ss_factor", Factor),
        section.Need("scp_clocks", Number, 1, ChipReader.MaxClocks));
}
