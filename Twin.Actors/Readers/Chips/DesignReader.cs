using Twin.Actors.Chips;
using Twin.Actors.Parsing;
using Twin.Actors.Parsing.Documents;
using static Twin.Actors.Chips.Dimension;

namespace Twin.Actors.Readers.Chips;

/// <summary>Reads a chip file's <c>design</c>: the choices of its datasheet's procedure for selecting components.</summary>
internal static class DesignReader
{
    private static readonly QuantityRange PositiveFactor = new(Number, 1e-15, 1e15);

    public static DesignProcedure Read(ChipSection file)
    {
        var section = file.Open(
            "design", "headroom", "current_margin", "ocp_level", "slope", "slope_per_cycle", "low_supply_coil", "coil_ripple",
            "output_ripple", "output_ripple_factor", "compensation_zero", "rhp_zero", "crossover_of_rhp_zero", "ovp_pin_running",
            "soft_start_volts", "rise_volts", "boost_start", "discharge_factor", "power",
            "coil_rated_for_ocp", "vf_spread_at_limits");
        var power = section["power"]?.AsMappingWithKeys("gate_from_vcc", "vf_spread");
        return new DesignProcedure
        {
            Headroom = section.Optional("headroom", QuantityRange.Volts),
            CurrentMargin = section.Required("current_margin", Number, min: 0.1, max: 10),
            OcpLevel = section.Keys.Require("ocp_level").ReadEnum<Limit>(),
            CoilRatedForOcp = section.IsTrue("coil_rated_for_ocp"),
            VfSpreadAtLimits = section.IsTrue("vf_spread_at_limits"),
            Slope = section.OptionalBounds("slope", VoltsPerSecond),
            SlopePerCycle = section.Optional("slope_per_cycle", Volts, min: 1e-3, max: 1000),
            LowSupplyCoil = ReadLowSupplyCoil(section),
            CoilRipple = section.OptionalBounds("coil_ripple", Ratio),
            OutputRipple = section.Keys.Require("output_ripple").ReadEnum<RippleFormula>(),
            OutputRippleFactor = section.Optional("output_ripple_factor", PositiveFactor),
            CompensationZero = section.OptionalBounds("compensation_zero", Hertz),
            RhpZero = section.IsTrue("rhp_zero"),
            CrossoverOfRhpZero = section.Optional("crossover_of_rhp_zero", Ratio, min: 1e-3, max: 1),
            OvpPinRunning = section.OptionalBounds("ovp_pin_running", Volts),
            SoftStartVolts = section.Optional("soft_start_volts", QuantityRange.Volts),
            RiseVolts = section.Optional("rise_volts", QuantityRange.Volts),
            BoostStart = ReadBoostStart(section),
            DischargeFactor = section.Optional("discharge_factor", PositiveFactor),
            Power = new PowerFormula(power?["gate_from_vcc"]?.ReadFlag() ?? false, power?["vf_spread"]?.ReadEnum<VfSpread>()),
        };
    }

    private static LowSupplyCoil? ReadLowSupplyCoil(ChipSection design)
    {
        if (design.OpenIfGiven("low_supply_coil", "at_or_below", "factor") is not { } section)
        {
            return null;
        }

        return new LowSupplyCoil(
            section.Required("at_or_below", QuantityRange.Volts),
            section.Required("factor", PositiveFactor));
    }

    private static BoostStartFormula? ReadBoostStart(ChipSection design)
    {
        var section = design.OpenIfGiven("boost_start", "pin", "led", "ramp_constant", "charge_rate", "ss_factor", "scp_clocks");
        if (section is null)
        {
            return null;
        }

        return new BoostStartFormula(
            section.Required("pin", QuantityRange.Volts),
            section.Required("led", Volts, min: 0.1, max: 1000),
            section.Required("ramp_constant", PositiveFactor),
            section.Required("charge_rate", PositiveFactor),
            section.Required("ss_factor", PositiveFactor),
            section.Required("scp_clocks", Number, min: 1, max: ChipReader.MaxClocks));
    }
}
