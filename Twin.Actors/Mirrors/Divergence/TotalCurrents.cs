using System.Text.Json.Serialization;

namespace Twin.Actors.Mirrors.Divergence;

/// <summary>The operating point at which a unit's supply current was learned. It is stored.</summary>
/// <param name="LoadAmperes">The part of the typical unit's supply current that went to the LEDs there.</param>
internal sealed record SupplyPoint([property: JsonPropertyName("load")] double LoadAmperes, double Vcc);

/// <summary>
/// What one shunt would read of a simulated state: the current of all the strings, or that of the supply. The supply's follows
/// from the balance of power: I = overhead + duty x VOUT x I(LED) / (efficiency x VCC).
/// </summary>
internal sealed class TotalCurrents(Tolerances tolerances, Baseline baseline, InputUncertainty uncertainty)
{
    /// <summary>Assumed: the gate drive, the dividers and the pull-ups draw up to this beside the chip's own current.</summary>
    private const double MaxExtraOverheadAmperes = 0.03;

    /// <summary>Assumed: a sound converter has at least this share of the efficiency that its design counts on.</summary>
    private const double MinEfficiencyShare = 0.8;

    /// <summary>Assumed: how far one unit's efficiency moves with its temperature and its load.</summary>
    private const double EfficiencyDriftShare = 0.03;

    /// <summary>Assumed: how far it moves with the supply, as a share for each factor of e.</summary>
    private const double EfficiencyPerSupplyShare = 0.2;

    /// <summary>Assumed: a shorted output draws whatever the supply gives, up to this.</summary>
    private const double ShortCircuitAmperes = 30;

    /// <summary>Assumed: a unit that draws under this share of its LEDs' load is dark.</summary>
    private const double DarkLoadShare = 0.2;

    /// <summary>No chip runs under this, and it keeps the balance of power finite.</summary>
    private const double MinVcc = 1;

    private Board Board => tolerances.Model.Board;

    private double TypicalOverheadAmperes => tolerances.Model.Chip.Regulator.CircuitCurrent.Typ;

    private double MaxOverheadAmperes => tolerances.Model.Chip.Regulator.CircuitCurrent.Max + MaxExtraOverheadAmperes;

    public static double SumLedAmperes(UnitState state) => state.Channels.Sum(channel => channel.Current ?? 0);

    /// <summary>The state with both its totals.</summary>
    public UnitState Fill(UnitState state) => state with
    {
        LedCurrent = Math.Round(SumLedAmperes(state), 6),
        SupplyCurrent = Math.Round((state.Mode == Mode.Off ? 0 : TypicalOverheadAmperes) + GetPoint(state).LoadAmperes, 6),
    };

    public SupplyPoint GetPoint(UnitState state)
    {
        var inputs = uncertainty.Reported ?? state.Inputs;
        var vcc = Math.Max(inputs.Vcc, MinVcc);
        var ledWatts = inputs.Pwm.Duty * (state.Vout ?? 0) * SumLedAmperes(state);
        return new SupplyPoint(ledWatts / (Board.Design.Efficiency * vcc), vcc);
    }

    /// <summary>Whether a supply current is too little for the LEDs that are lit in this state.</summary>
    public bool IsDark(double supplyAmperes, UnitState lit) =>
        supplyAmperes < MaxOverheadAmperes + (DarkLoadShare * GetPoint(lit).LoadAmperes);

    /// <summary>The LED current that a total shows, over this unit's when it is healthy. Null if neither is measured.</summary>
    public double? EstimateLedRatio(double? ledAmperes, double? supplyAmperes, UnitState healthy)
    {
        if (ledAmperes is { } total)
        {
            return total / SumLedAmperes(healthy) / (1 + (baseline.GetOffset(MeasuredSignal.LedCurrent) ?? 0));
        }

        var point = GetPoint(healthy);
        var usualAmperes = ScaleLearned(point, TypicalOverheadAmperes) ?? TypicalOverheadAmperes + point.LoadAmperes;
        return (supplyAmperes - TypicalOverheadAmperes) / (usualAmperes - TypicalOverheadAmperes);
    }

    /// <param name="healthy">The typical unit with no fault, against which the baseline was learned.</param>
    public SignalBand GetLedBand(UnitState state, UnitState healthy)
    {
        var typical = SumLedAmperes(state);
        var darkAmperes = tolerances.DarkAmperes(state.Inputs, 1);
        if (typical < darkAmperes)
        {
            return SignalBand.Around(0, darkAmperes + uncertainty.GetAveragingError(0));
        }

        var band = SignalBand.Around(typical, typical * tolerances.CurrentShare);
        if (baseline.GetOffset(MeasuredSignal.LedCurrent) is { } offsetShare)
        {
            // The strings that a fault takes away need not have carried just their share.
            var movedAmperes = Math.Abs(typical - SumLedAmperes(healthy));
            var offsetError = baseline.GetOffsetUncertainty(MeasuredSignal.LedCurrent, typical);
            band = SignalBand.Around(typical * (1 + offsetShare), offsetError + (movedAmperes * tolerances.CurrentShare));
        }

        var inputError = (typical * (Tolerances.OnePercent + uncertainty.DimmingShare)) + uncertainty.GetAveragingError(typical);
        return WidenForLackOfHeadroom(band.Widen(inputError), state);
    }

    public SignalBand GetSupplyBand(UnitState state)
    {
        // A boost's coil and diode lead from the supply to the output, whatever the chip does.
        var isOutputShorted = state.Mode != Mode.Running && state.Faults.Any(IsShortOfOutput);
        if (isOutputShorted && Board.Topology == Topology.Boost)
        {
            return new SignalBand(0, ShortCircuitAmperes);
        }

        var point = GetPoint(state);
        var band = GetDatasheetSupplyBand(point, state.Vout ?? 0);
        if (tolerances.IsRegulating(state) && GetLearnedSupplyBand(point) is { } learned)
        {
            // Far from where it was learned, the baseline says less than the limits do.
            band = learned.Width < band.Width ? learned : band;
        }

        var ambientShare = uncertainty.IsAmbientUnknown ? tolerances.UnknownAmbientVolts / Math.Max(state.Vout ?? 0, MinVcc) : 0;
        var inputShare = uncertainty.DutyShare + uncertainty.DimmingShare + ambientShare;
        band = band.Widen(point.LoadAmperes * inputShare);
        return uncertainty.IsVccUnknown ? WidenForSupplyRange(band, point.Vcc) : band;
    }

    private static bool IsShortOfOutput(Fault fault) =>
        fault is { Kind: FaultKind.VoutShort } or { Kind: FaultKind.PartShort, Part: Part.COut };

    /// <summary>Short of headroom, a lit string may carry anything from nothing up to its set current, but no more.</summary>
    private SignalBand WidenForLackOfHeadroom(SignalBand band, UnitState state)
    {
        var minPinVolts = tolerances.RegulationVolts(state.Inputs) / 2;
        foreach (var channel in state.Channels)
        {
            if (channel is { Current: > 0 and var amperes } && channel.Vpin < minPinVolts)
            {
                var mostAmperes = tolerances.SetAmperes(state.Inputs, channel.Channel) * (1 + tolerances.CurrentShare);
                band = new SignalBand(band.Low - amperes, band.High + Math.Max(0, mostAmperes - amperes));
            }
        }

        return band;
    }

    /// <summary>From a converter without loss or overhead, to a poor one with the most of both.</summary>
    private SignalBand GetDatasheetSupplyBand(SupplyPoint point, double vout)
    {
        var voltageShare = Math.Min(1, tolerances.StringVolts / Math.Max(vout, MinVcc));
        var powerShare = Math.Min(1, tolerances.CurrentShare + voltageShare);
        var lowest = point.LoadAmperes * Board.Design.Efficiency * (1 - powerShare);
        var highest = point.LoadAmperes / MinEfficiencyShare * (1 + powerShare);
        return new SignalBand(lowest, MaxOverheadAmperes + highest);
    }

    /// <summary>One reading cannot part the overhead from the load, so the band holds every way of parting them.</summary>
    private SignalBand? GetLearnedSupplyBand(SupplyPoint point)
    {
        if (baseline.SupplyPoint is not { } learnedAt
            || ScaleLearned(point, overheadAmperes: 0) is not { } withNoOverhead
            || ScaleLearned(point, MaxOverheadAmperes) is not { } withMostOverhead)
        {
            return null;
        }

        var band = SignalBand.Around(withNoOverhead, 0).Union(SignalBand.Around(withMostOverhead, 0));
        var efficiencyShare = EfficiencyDriftShare + (EfficiencyPerSupplyShare * Math.Abs(Math.Log(point.Vcc / learnedAt.Vcc)));
        var offsetError = baseline.GetOffsetUncertainty(MeasuredSignal.SupplyCurrent, learnedAt.LoadAmperes);
        return band.Widen((withNoOverhead * efficiencyShare) + (offsetError * point.LoadAmperes / learnedAt.LoadAmperes));
    }

    /// <summary>I = overhead + (I as learned - overhead) x load / load as learned. Null until it is learned.</summary>
    private double? ScaleLearned(SupplyPoint point, double overheadAmperes)
    {
        if (baseline.SupplyPoint is not { } learnedAt || baseline.GetOffset(MeasuredSignal.SupplyCurrent) is not { } offsetShare)
        {
            return null;
        }

        var learnedAmperes = (TypicalOverheadAmperes + learnedAt.LoadAmperes) * (1 + offsetShare);
        return overheadAmperes + ((learnedAmperes - overheadAmperes) * point.LoadAmperes / learnedAt.LoadAmperes);
    }

    /// <summary>The current goes as 1 / VCC, and a baseline may have been learned at either end of the range.</summary>
    private SignalBand WidenForSupplyRange(SignalBand band, double assumedVcc)
    {
        var ratio = Math.Max(Board.Supply.Max, assumedVcc) / Math.Max(MinVcc, Math.Min(Board.Supply.Min, assumedVcc));
        return new SignalBand(band.Low / ratio, band.High * ratio);
    }
}
