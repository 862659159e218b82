using Twin.Actors.Chips;

namespace Twin.Actors.Mirrors.Divergence;

/// <summary>Knows the supplies at which one sound chip works and another does not.</summary>
internal sealed class SupplyMargin
{
    /// <summary>Room for the error of a reported VCC.</summary>
    private const double Slack = 1.03;

    /// <summary>Assumed: how far past its steady peak the coil goes when the supply has just fallen.</summary>
    private const double Overshoot = 1.5;

    private readonly Tolerances tolerances;
    private readonly double tripVolts;
    private readonly double releaseVolts;
    private readonly bool pinsNeedPower;

    public SupplyMargin(Tolerances tolerances)
    {
        this.tolerances = tolerances;
        var (chip, highest) = (tolerances.Model.Chip, Variation.At(Limit.Max));
        var uvlo = chip.RuleOf(Protection.Uvlo);
        foreach (var threshold in uvlo?.Trips.SelectMany(all => all) ?? [])
        {
            var dropout = threshold.Pin == SensedPin.Vreg ? chip.Regulator.Dropout.Max : 0;
            tripVolts = Math.Max(tripVolts, (threshold.TripLevel(highest) + dropout) * Slack);
            releaseVolts = Math.Max(releaseVolts, (threshold.ReleaseLevel(highest) + dropout) * Slack);
        }

        // A chip that flags its own UVLO drives the pins throughout. The others leave them unstable until they run.
        pinsNeedPower = uvlo?.Flags is null;
    }

    /// <summary>A chip within its limits may be in UVLO.</summary>
    public bool MayBeLockedOut { get; private set; }

    /// <summary>The converter may or may not hold the rail.</summary>
    public bool Marginal { get; private set; }

    public bool PinsUnstable { get; private set; }

    public void Take(Inputs inputs)
    {
        MayBeLockedOut = inputs.Vcc < (MayBeLockedOut ? releaseVolts : tripVolts);
        PinsUnstable = pinsNeedPower && (MayBeLockedOut || !inputs.En);
        var supply = tolerances.Model.Board.Supply;
        var asDesigned = inputs.Vcc * Slack >= supply.Min && inputs.Vcc <= supply.Max * Slack;
        Marginal = inputs.En && (MayBeLockedOut || (!asDesigned && AtItsLimit(inputs)));
    }

    /// <summary>The datasheets' worst-case duty and coil peak, against the maximum duty and the lowest OCP level.</summary>
    private bool AtItsLimit(Inputs inputs)
    {
        var (model, board, vcc) = (tolerances.Model, tolerances.Model.Board, inputs.Vcc);
        var strings = board.Leds.Series * board.Leds.Vf;
        var vout = strings + tolerances.StringVolts + tolerances.RegulationVolts(inputs);
        var load = model.EnabledChannels * tolerances.SetAmperes(inputs, 1) * (1 + tolerances.CurrentShare);
        var (duty, across, mean) = board.Topology switch
        {
            Topology.Buck => (vout / vcc, vcc - vout, load),
            Topology.Boost => (1 - (vcc / vout), vcc, load * vout / vcc / board.Design.Efficiency),
            _ => (vout / (vout + vcc), vcc, load * (vout + vcc) / vcc / board.Design.Efficiency),
        };
        var fosc = model.Chip.FoscHertz(model.Value(Part.RRt) ?? 0, Variation.At(Limit.Min));
        var peak = mean + (across * duty / (2 * model.Value(Part.L) * fosc));
        var ocpVolts = model.Chip.ThresholdOf(Protection.Ocp, SensedPin.CsPin)?.TripLevel(Variation.At(Limit.Min));
        return (board.Topology == Topology.Boost && vcc * (1 + Deadband.SupplyShare) > strings - tolerances.StringVolts)
            || duty * Slack > model.Chip.Converter.MaxDuty.Min
            || Overshoot * peak * model.Value(Part.RCs) > ocpVolts;
    }
}
