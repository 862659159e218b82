using Twin.Actors.Chips;

namespace Twin.Actors.Mirrors.Divergence;

/// <summary>Tracks whether a unit's supply is at a level where one healthy chip works and another does not.</summary>
internal sealed class SupplyMargin
{
    /// <summary>Assumed: a reported VCC may be wrong by this factor.</summary>
    private const double VccErrorFactor = 1.03;

    /// <summary>Assumed: how far past its steady peak the coil current goes when the supply has just fallen.</summary>
    private const double CoilOvershootFactor = 1.5;

    private readonly Tolerances tolerances;
    private readonly double highestUvloTripVolts;
    private readonly double highestUvloReleaseVolts;
    private readonly bool failPinsNeedPower;

    public SupplyMargin(Tolerances tolerances)
    {
        this.tolerances = tolerances;
        var chip = tolerances.Model.Chip;
        var upperLimit = Variation.AtCorner(Limit.Max);
        var uvlo = chip.FindRule(Protection.Uvlo);
        foreach (var threshold in uvlo?.Trips.SelectMany(thresholds => thresholds) ?? [])
        {
            // A threshold on VREG is reached when VCC is one dropout above it.
            var dropout = threshold.Pin == SensedPin.Vreg ? chip.Regulator.Dropout.Max : 0;
            var tripVolts = (threshold.TripLevel(upperLimit) + dropout) * VccErrorFactor;
            var releaseVolts = (threshold.ReleaseLevel(upperLimit) + dropout) * VccErrorFactor;
            highestUvloTripVolts = Math.Max(highestUvloTripVolts, tripVolts);
            highestUvloReleaseVolts = Math.Max(highestUvloReleaseVolts, releaseVolts);
        }

        // A chip that flags its own UVLO drives the pins throughout. The others leave them unstable until they run.
        failPinsNeedPower = uvlo?.Flags is null;
    }

    /// <summary>A chip within its datasheet's limits may be in UVLO.</summary>
    public bool MayBeLockedOut { get; private set; }

    /// <summary>The unit is enabled, and its converter may or may not manage to hold VOUT.</summary>
    public bool IsMarginal { get; private set; }

    /// <summary>The chip may not be driving its FAIL pins, so their levels mean nothing.</summary>
    public bool AreFailPinsUnstable { get; private set; }

    public void Update(Inputs inputs)
    {
        var uvloVolts = MayBeLockedOut ? highestUvloReleaseVolts : highestUvloTripVolts;
        MayBeLockedOut = inputs.Vcc < uvloVolts;
        AreFailPinsUnstable = failPinsNeedPower && (MayBeLockedOut || !inputs.En);
        IsMarginal = inputs.En && (MayBeLockedOut || MayLoseRegulation(inputs));
    }

    /// <summary>Within its own supply range a board is trusted. Outside it, the worst case is worked out.</summary>
    private bool MayLoseRegulation(Inputs inputs)
    {
        var model = tolerances.Model;
        var board = model.Board;
        var vcc = inputs.Vcc;
        var isInDesignRange = vcc * VccErrorFactor >= board.Supply.Min && vcc <= board.Supply.Max * VccErrorFactor;
        if (isInDesignRange)
        {
            return false;
        }

        // A boost cannot step down.
        var typicalStringVolts = board.Leds.Series * board.Leds.Vf;
        var mayExceedStrings = vcc * (1 + Deadband.SupplyShare) > typicalStringVolts - tolerances.StringVolts;
        if (board.Topology == Topology.Boost && mayExceedStrings)
        {
            return true;
        }

        var highestVout = typicalStringVolts + tolerances.StringVolts + tolerances.RegulationVolts(inputs);
        var highestLoad = tolerances.EnabledChannels * tolerances.SetAmperes(inputs, 1) * (1 + tolerances.CurrentShare);
        var cycle = CalculateCycle(board, vcc, highestVout, highestLoad);
        var mayReachMaxDuty = cycle.Duty * VccErrorFactor > model.Chip.Converter.MaxDuty.Min;
        return mayReachMaxDuty || MayTripOcp(cycle);
    }

    /// <summary>The duty and mean coil current in continuous conduction.</summary>
    private static SwitchingCycle CalculateCycle(Board board, double vcc, double vout, double loadAmperes)
    {
        var efficiency = board.Design.Efficiency;
        return board.Topology switch
        {
            Topology.Buck => new(Duty: vout / vcc, OnVolts: vcc - vout, MeanAmperes: loadAmperes),
            Topology.Boost => new(Duty: 1 - (vcc / vout), OnVolts: vcc, MeanAmperes: loadAmperes * vout / vcc / efficiency),
            _ => new(Duty: vout / (vout + vcc), OnVolts: vcc, MeanAmperes: loadAmperes * (vout + vcc) / vcc / efficiency),
        };
    }

    /// <summary>Peak = mean + on volts x duty / (2 x L x fosc), with the slowest oscillator and the lowest OCP level.</summary>
    private bool MayTripOcp(SwitchingCycle cycle)
    {
        var model = tolerances.Model;
        var lowerLimit = Variation.AtCorner(Limit.Min);
        var fosc = model.Chip.FoscHertz(model.GetPartValue(Part.RRt) ?? 0, lowerLimit);
        var peakAmperes = cycle.MeanAmperes + (cycle.OnVolts * cycle.Duty / (2 * model.GetPartValue(Part.L) * fosc));
        var ocpVolts = model.Chip.FindThreshold(Protection.Ocp, SensedPin.CsPin)?.TripLevel(lowerLimit);
        return CoilOvershootFactor * peakAmperes * model.GetPartValue(Part.RCs) > ocpVolts;
    }

    /// <summary>What the coil sees in one switching cycle.</summary>
    /// <param name="OnVolts">The voltage across the coil while the switch is on.</param>
    private readonly record struct SwitchingCycle(double Duty, double OnVolts, double MeanAmperes);
}
