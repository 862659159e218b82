using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>
/// The supply block: VREG, UVLO, the junction and TSD, and the comparators on the RT and ISET pins. Each value follows a line
/// or an exponential, so the block works out when the next comparator will change, and sleeps until then.
/// </summary>
internal sealed class Supply(Restore restore) : IBlock
{
    /// <summary>A crossing is timed this far past its level (V or °C), so that rounding cannot leave it short.</summary>
    private const double Overshoot = 1e-10;

    /// <summary>VREG is rounded, so that 4.7 V less 0.2 V is exactly the 4.5 V at which a datasheet's threshold lies.</summary>
    private const int VregDecimals = 12;

    private readonly Wiring wiring = restore.Wiring;
    private Conditions conditions = restore.Conditions;
    private SupplyState state = restore.States.Supply;
    private long nowNs = restore.States.Oscillator.TickedNs;

    public BlockState State => state;

    private Device Device => wiring.Device;

    private RegulatorSpec Regulator => wiring.Chip.Regulator;

    private double ThermalTauSeconds => Device.Board.Thermal.Tau;

    /// <summary>R x c_vreg, with which VREG runs down once EN is low; 0 on a chip where it goes at once.</summary>
    private double VregTauSeconds =>
        Regulator.DischargeResistance is { } ohms ? Device.GetValue(ohms) * conditions.Farads(wiring.Model, Part.CVreg) : 0;

    /// <summary>With EN high, VREG = min(its set voltage, VCC - dropout).</summary>
    public static double RegulatedVolts(Device device, double vccVolts)
    {
        var regulator = device.Chip.Regulator;
        var availableVolts = Math.Round(vccVolts - device.GetValue(regulator.Dropout), VregDecimals);
        return Math.Clamp(availableVolts, 0, device.GetValue(regulator.Voltage));
    }

    public void Receive(BlockMessage message, List<BlockMessage> outbox)
    {
        switch (message)
        {
            case ClockTick tick:
                nowNs = tick.ToNs;
                break;
            case ConditionsChanged changed:
                state = state with { VregVolts = ReadVreg(), VregAtNs = nowNs };
                conditions = changed.Conditions;
                break;
            case Dissipated dissipated:
                state = state with { Watts = dissipated.Watts };
                break;
        }
    }

    public void Act(List<BlockMessage> outbox)
    {
        UpdateJunction();

        var tripped = state.Tripped;
        var dueNs = VirtualTime.Never;
        for (var bit = 0; bit < wiring.Comparators.Length; bit++)
        {
            var comparator = wiring.Comparators[bit];
            var belongsToAnotherBlock = Wiring.IsRailPin(comparator.Pin) || Wiring.IsChannelPin(comparator.Pin);
            if (belongsToAnotherBlock)
            {
                continue;
            }

            var wasTripped = tripped.Has(bit);
            var isTripped = comparator.IsTripped(wasTripped, Read(comparator.Pin));
            if (isTripped != wasTripped)
            {
                tripped = tripped.With(bit, isTripped);
                outbox.Add(new ThresholdCrossed(bit, comparator, isTripped));
            }

            dueNs = Math.Min(dueNs, WhenComparatorChanges(comparator, isTripped));
        }

        state = state with { Tripped = tripped, DueNs = Math.Max(dueNs, nowNs + 1) };
    }

    /// <summary>The junction heads for ambient + theta_ja x P, where P = gate drivers + sinks + VCC x circuit current.</summary>
    private void UpdateJunction()
    {
        var circuitWatts = conditions.En ? conditions.Vcc.VoltsAt(nowNs) * Device.GetValue(Regulator.CircuitCurrent) : 0;
        var thetaJa = Device.Board.Thermal.ThetaJa ?? Device.GetValue(wiring.Model.PackageThetaJa);
        var finalCelsius = conditions.AmbientCelsius + (thetaJa * (state.Watts + circuitWatts));
        if (finalCelsius != state.Junction.FinalCelsius)
        {
            state = state with { Junction = new Junction(nowNs, Read(SensedPin.Junction), finalCelsius) };
        }
    }

    private double Read(SensedPin pin) => pin switch
    {
        SensedPin.Vcc => conditions.Vcc.VoltsAt(nowNs),
        SensedPin.Vreg => ReadVreg(),
        SensedPin.Junction => state.Junction.CelsiusAt(nowNs, ThermalTauSeconds),
        SensedPin.RtPin => conditions.Ohms(wiring.Model, Part.RRt),
        _ => conditions.Ohms(wiring.Model, Part.RIset),
    };

    private double ReadVreg()
    {
        if (conditions.IsShort(Part.CVreg))
        {
            return 0;
        }

        if (conditions.En)
        {
            return RegulatedVolts(Device, conditions.Vcc.VoltsAt(nowNs));
        }

        // VREG = V0 x exp(-t / tau) (BD9421, "The setting of REG75 capacity and shutdown procedure")
        var tauSeconds = VregTauSeconds;
        return tauSeconds > 0 ? state.VregVolts * Math.Exp(-VirtualTime.ToSeconds(nowNs - state.VregAtNs) / tauSeconds) : 0;
    }

    private long WhenComparatorChanges(Comparator comparator, bool isTripped)
    {
        // A comparator that trips above a level is tripped by a rise and released by a fall, and the other way round.
        var rising = comparator.Above != isTripped;
        var level = (isTripped ? comparator.Release : comparator.Trip) + (rising ? Overshoot : -Overshoot);
        return comparator.Pin switch
        {
            SensedPin.Vcc => WhenVccReaches(level, rising),
            SensedPin.Vreg => WhenVregReaches(level, rising),
            SensedPin.Junction => WhenJunctionReaches(level, rising),

            // A resistance changes only with the conditions.
            _ => VirtualTime.Never,
        };
    }

    /// <summary>t = (level - V0) / slope, if VCC is moving that way.</summary>
    private long WhenVccReaches(double volts, bool rising)
    {
        var vcc = conditions.Vcc;
        var isMovingThatWay = rising ? vcc.VoltsPerSecond > 0 : vcc.VoltsPerSecond < 0;
        if (volts > 0 && isMovingThatWay)
        {
            var seconds = Math.Max(0, (volts - vcc.Volts) / vcc.VoltsPerSecond);
            return VirtualTime.After(vcc.FromNs, VirtualTime.FromSeconds(seconds));
        }

        return VirtualTime.Never;
    }

    private long WhenVregReaches(double volts, bool rising)
    {
        if (conditions.IsShort(Part.CVreg) || volts <= 0)
        {
            return VirtualTime.Never;
        }

        if (conditions.En)
        {
            // Under its set voltage VREG follows VCC, and it never goes over.
            var isWithinReach = volts < Device.GetValue(Regulator.Voltage);
            return isWithinReach ? WhenVccReaches(volts + Device.GetValue(Regulator.Dropout), rising) : VirtualTime.Never;
        }

        var tauSeconds = VregTauSeconds;
        if (!rising && tauSeconds > 0 && state.VregVolts > volts)
        {
            // T_OFF = tau x ln(V0 / level)
            return VirtualTime.After(state.VregAtNs, VirtualTime.FromSeconds(tauSeconds * Math.Log(state.VregVolts / volts)));
        }

        return VirtualTime.Never;
    }

    private long WhenJunctionReaches(double celsius, bool rising)
    {
        var isHeating = state.Junction.FinalCelsius > state.Junction.Celsius;
        return isHeating == rising ? state.Junction.WhenReaches(celsius, ThermalTauSeconds) : VirtualTime.Never;
    }
}
