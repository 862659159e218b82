using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <param name="Watts">What the DC/DC loop last said that the gate drivers and sinks dissipate.</param>
/// <param name="VregVolts">VREG at <paramref name="VregAtNs"/>, from which it runs down while EN is low.</param>
internal sealed record SupplyState(Junction Junction, ulong Tripped, double Watts = 0, double VregVolts = 0, long VregAtNs = 0)
    : BlockState
{
    public static SupplyState Cold(Wiring wiring, Conditions conditions, long atNs)
    {
        var tripped = 0UL;
        for (var bit = 0; bit < wiring.Comparators.Length; bit++)
        {
            var underVoltage = wiring.Comparators[bit] is { Pin: SensedPin.Vcc or SensedPin.Vreg, Above: false };
            tripped = tripped.With(bit, underVoltage && wiring.WarningOf(bit) is null);
        }

        return new(new Junction(atNs, conditions.AmbientCelsius, conditions.AmbientCelsius), tripped);
    }
}

/// <summary>VREG, UVLO, the junction and TSD, and the comparators on the RT and ISET pins.</summary>
internal sealed class Supply(Restore restore) : IBlock
{
    /// <summary>A crossing is foretold for a little past its level, so that rounding cannot leave it short.</summary>
    private const double Past = 1e-10;

    private readonly Wiring wiring = restore.Wiring;
    private Conditions conditions = restore.Conditions;
    private SupplyState state = restore.States.Supply;
    private long nowNs = restore.States.Oscillator.TickedNs;

    public BlockState State => state;

    private Device Device => wiring.Device;

    private RegulatorSpec Regulator => wiring.Chip.Regulator;

    private double TauSeconds => Device.Board.Thermal.Tau;

    private double RunDownSeconds => Regulator.DischargeResistance is { } ohms && !conditions.IsOpen(Part.CVreg)
        ? Device.Of(ohms) * (conditions.Drifted(wiring.Model, Part.CVreg) ?? 0)
        : 0;

    public void Hear(BlockMessage message, List<BlockMessage> say)
    {
        switch (message)
        {
            case ClockTick tick:
                nowNs = tick.ToNs;
                break;
            case ConditionsChanged changed:
                state = state with { VregVolts = Vreg(), VregAtNs = nowNs };
                conditions = changed.Conditions;
                break;
            case Dissipated heat:
                state = state with { Watts = heat.Watts };
                break;
        }
    }

    public void Act(List<BlockMessage> say)
    {
        var watts = state.Watts + (conditions.En ? conditions.Vcc.At(nowNs) * Device.Of(Regulator.CircuitCurrent) : 0);
        var heading = conditions.AmbientCelsius
            + ((Device.Board.Thermal.ThetaJa ?? Device.Of(wiring.Model.PackageThetaJa)) * watts);
        if (heading != state.Junction.HeadingCelsius)
        {
            state = state with { Junction = new Junction(nowNs, state.Junction.At(nowNs, TauSeconds), heading) };
        }

        var (tripped, dueNs) = (state.Tripped, VirtualTime.Never);
        for (var bit = 0; bit < wiring.Comparators.Length; bit++)
        {
            var comparator = wiring.Comparators[bit];
            if (Wiring.OnRail(comparator.Pin) || Wiring.OnChannel(comparator.Pin))
            {
                continue;
            }

            var answer = comparator.Answer(tripped.Has(bit), Reading(comparator.Pin));
            if (answer != tripped.Has(bit))
            {
                tripped = tripped.With(bit, answer);
                say.Add(new ThresholdCrossed(bit, comparator, answer));
            }

            var rising = comparator.Above != answer;
            var level = (answer ? comparator.Release : comparator.Trip) + (rising ? Past : -Past);
            dueNs = Math.Min(dueNs, Reaches(comparator.Pin, level, rising));
        }

        state = state with { Tripped = tripped, DueNs = Math.Max(dueNs, nowNs + 1) };
    }

    private double Reading(SensedPin pin) => pin switch
    {
        SensedPin.Vcc => conditions.Vcc.At(nowNs),
        SensedPin.Vreg => Vreg(),
        SensedPin.Junction => state.Junction.At(nowNs, TauSeconds),
        SensedPin.RtPin => conditions.Ohms(wiring.Model, Part.RRt),
        _ => conditions.Ohms(wiring.Model, Part.RIset),
    };

    // Rounded, so that 4.7 V less 0.2 V is the 4.5 V at which a datasheet's threshold lies.
    private double Vreg() =>
        conditions.IsShort(Part.CVreg) ? 0
        : conditions.En
            ? Math.Clamp(Math.Round(conditions.Vcc.At(nowNs) - Device.Of(Regulator.Dropout), 12), 0, Device.Of(Regulator.Voltage))
        : RunDownSeconds > 0 ? state.VregVolts * Math.Exp(-VirtualTime.ToSeconds(nowNs - state.VregAtNs) / RunDownSeconds)
        : 0;

    private long Reaches(SensedPin pin, double level, bool rising) => pin switch
    {
        SensedPin.Vcc => VccReaches(level, rising),
        SensedPin.Vreg when conditions.IsShort(Part.CVreg) || level <= 0 => VirtualTime.Never,
        SensedPin.Vreg when conditions.En =>
            level < Device.Of(Regulator.Voltage) ? VccReaches(level + Device.Of(Regulator.Dropout), rising) : VirtualTime.Never,
        SensedPin.Vreg when !rising && RunDownSeconds > 0 && state.VregVolts > level =>
            VirtualTime.After(state.VregAtNs, VirtualTime.FromSeconds(RunDownSeconds * Math.Log(state.VregVolts / level))),
        SensedPin.Junction when rising == state.Junction.HeadingCelsius > state.Junction.Celsius =>
            state.Junction.Reaches(level, TauSeconds),
        _ => VirtualTime.Never,
    };

    private long VccReaches(double volts, bool rising)
    {
        var vcc = conditions.Vcc;
        return volts > 0 && (rising ? vcc.VoltsPerSecond > 0 : vcc.VoltsPerSecond < 0)
            ? VirtualTime.After(vcc.FromNs, VirtualTime.FromSeconds(Math.Max(0, (volts - vcc.Volts) / vcc.VoltsPerSecond)))
            : VirtualTime.Never;
    }
}
