namespace Twin.Actors.Mirrors.Divergence;

/// <summary>
/// Turns the state of a simulated, typical unit into a band for each signal: what one real unit could measure in that state,
/// noise apart. A band is as wide as the datasheet's limits until the unit's baseline is learned, and then narrows round it.
/// </summary>
internal sealed class ExpectedSignals
{
    /// <summary>Assumed: allowance for ripple, and for strings that warm up unequally.</summary>
    private const double RippleVolts = 0.15;

    /// <summary>Assumed: where OVP, the supply or a discharge sets VOUT, it is known to this share.</summary>
    private const double UnregulatedShare = 0.08;

    /// <summary>A FAIL pin reads 0 or 1, so this band holds just one of the two.</summary>
    private const double FailPinHalfWidth = 0.25;

    private readonly Tolerances tolerances;
    private readonly Baseline baseline;
    private readonly InputUncertainty uncertainty;
    private readonly UnitState state;
    private readonly UnitState healthy;
    private readonly bool isRegulating;
    private readonly double regulationToleranceVolts;
    private readonly SignalBand railDropVolts;

    /// <param name="state">The typical unit, with or without a fault.</param>
    /// <param name="healthy">The typical unit with no fault, against which the baseline was learned.</param>
    public ExpectedSignals(
        Tolerances tolerances, Baseline baseline, InputUncertainty uncertainty, UnitState state, UnitState healthy)
    {
        this.tolerances = tolerances;
        this.baseline = baseline;
        this.uncertainty = uncertainty;
        this.state = state;
        this.healthy = healthy;
        isRegulating = tolerances.IsRegulating(state);
        regulationToleranceVolts = tolerances.RegulationVolts(state.Inputs) * tolerances.RegulationShare;

        var mayHaveFault = !ReferenceEquals(state, healthy);
        railDropVolts = isRegulating && mayHaveFault ? EstimateRailDrop() : default;
    }

    public SignalBand GetBand(MeasuredSignal signal)
    {
        var typical = signal.ReadFrom(state) ?? 0;
        if (signal.Kind == SignalKind.Fail)
        {
            return SignalBand.Around(typical, FailPinHalfWidth);
        }

        if (signal.Kind == SignalKind.Current)
        {
            return GetCurrentBand(signal, typical).Widen(uncertainty.GetAveragingError(typical));
        }

        if (signal.Kind is SignalKind.LedCurrent or SignalKind.SupplyCurrent)
        {
            var totals = new TotalCurrents(tolerances, baseline, uncertainty);
            return signal.Kind == SignalKind.LedCurrent ? totals.GetLedBand(state, healthy) : totals.GetSupplyBand(state);
        }

        var band = isRegulating ? GetRegulatedBand(signal, typical) : GetUnregulatedBand(signal, typical);

        if (signal.Kind != SignalKind.Vout)
        {
            return AllowForDarkString(band.Widen(RippleVolts), signal.Channel, typical);
        }

        // Temperature moves every string alike, so it shows in VOUT and not on the pins.
        var ambientVolts = uncertainty.IsAmbientUnknown ? tolerances.UnknownAmbientVolts : 0;
        return band.Widen(RippleVolts + tolerances.WarmingVolts + ambientVolts);
    }

    private static bool IsUnchanged(ChannelState one, ChannelState other)
    {
        var pinChange = (one.Vpin - other.Vpin) ?? 0;
        return one.Status == other.Status && Math.Abs(pinChange) < RippleVolts;
    }

    private SignalBand GetCurrentBand(MeasuredSignal signal, double typical)
    {
        var darkAmperes = tolerances.DarkAmperes(state.Inputs, signal.Channel);
        if (typical < darkAmperes)
        {
            return SignalBand.Around(0, darkAmperes);
        }

        var band = baseline.GetOffset(signal) is { } offsetShare
            ? SignalBand.Around(typical * (1 + offsetShare), baseline.GetOffsetUncertainty(signal, typical))
            : SignalBand.Around(typical, typical * tolerances.CurrentShare);
        band = band.Widen(typical * (Tolerances.OnePercent + uncertainty.DimmingShare));

        // Short of headroom, a tenth of a volt decides a string's current, so anything up to the set current is possible.
        var lacksHeadroom = state.Channels[signal.Channel - 1].Vpin < tolerances.RegulationVolts(state.Inputs) / 2;
        if (lacksHeadroom)
        {
            var highestAmperes = tolerances.SetAmperes(state.Inputs, signal.Channel) * (1 + tolerances.CurrentShare);
            return band.Union(new SignalBand(0, highestAmperes));
        }

        return band;
    }

    /// <summary>A pin that a dark string holds is VOUT less that string, whose voltage is known only roughly.</summary>
    private SignalBand AllowForDarkString(SignalBand band, int channel, double pinVolts)
    {
        var isDark = state.Channels[channel - 1].Current == 0;
        var isHeldByString = pinVolts > tolerances.Model.Chip.Drivers.LatchedPullUp.Typ;
        if (!isDark || !isHeldByString)
        {
            return band;
        }

        var stringVolts = (state.Vout ?? 0) - pinVolts;
        var share = tolerances.DarkStringShare;
        var fromPin = new SignalBand(band.Low - (stringVolts * (share.High - 1)), band.High + (stringVolts * (1 - share.Low)));

        // Reckoned from VOUT, the shorted LEDs' tolerance drops out. That is the narrower band if VOUT has a baseline.
        var rail = GetBand(MeasuredSignal.Vout);
        var leds = tolerances.Model.Board.Leds;
        var vfShare = leds.VfTolerance / leds.Vf;
        var fromRail = new SignalBand(
            rail.Low - (stringVolts * share.High * (1 + vfShare)), rail.High - (stringVolts * share.Low * (1 - vfShare)));
        return fromPin.Intersect(fromRail.Widen(Tolerances.OnePercent * pinVolts));
    }

    /// <summary>A voltage while the loop does not hold the lowest pin. The baseline says nothing about it.</summary>
    private SignalBand GetUnregulatedBand(MeasuredSignal signal, double typical)
    {
        // A pin is VOUT less its string, so it has the string's tolerance too, unless it is at ground.
        var dependsOnString = signal != MeasuredSignal.Vout && typical != 0;
        var stringVolts = dependsOnString ? tolerances.StringVolts : 0;
        return SignalBand.Around(typical, (UnregulatedShare * (state.Vout ?? 0)) + stringVolts + RippleVolts);
    }

    /// <summary>A voltage while the loop holds the lowest pin.</summary>
    private SignalBand GetRegulatedBand(MeasuredSignal signal, double typical)
    {
        SignalBand band;
        if (baseline.GetOffset(signal) is { } offset)
        {
            band = new SignalBand(typical + offset - railDropVolts.High, typical + offset - railDropVolts.Low);
            band = band.Widen(baseline.GetOffsetUncertainty(signal, typical));
        }
        else
        {
            band = GetDatasheetBand(signal, typical).Widen(Tolerances.OnePercent * typical);
        }

        // The pull-up's voltage does not depend on the strings, so this unit's offset need not apply to it.
        if (IsPulledUp(signal, typical))
        {
            band = band.Union(SignalBand.Around(typical, 0));
        }

        // A fault moves a voltage by some LEDs' Vf, which has its tolerance too.
        var leds = tolerances.Model.Board.Leds;
        var movedVolts = Math.Abs(typical - (signal.ReadFrom(healthy) ?? 0));
        return band.Widen(movedVolts * ((leds.VfTolerance / leds.Vf) + Tolerances.OnePercent));
    }

    /// <summary>Whether the signal is the pin of a latched channel that only the chip's pull-up holds.</summary>
    private bool IsPulledUp(MeasuredSignal signal, double typical)
    {
        if (signal == MeasuredSignal.Vout)
        {
            return false;
        }

        var isLatched = state.Channels[signal.Channel - 1].Status == ChannelStatus.Latched;
        return isLatched && typical <= tolerances.Model.Chip.Drivers.LatchedPullUp.Typ;
    }

    /// <summary>All that the datasheet's limits and the board's Vf tolerance allow of a voltage.</summary>
    private SignalBand GetDatasheetBand(MeasuredSignal signal, double typical)
    {
        if (signal == MeasuredSignal.Vout)
        {
            return SignalBand.Around(typical, regulationToleranceVolts + tolerances.StringVolts);
        }

        var band = SignalBand.Around(typical, regulationToleranceVolts + tolerances.SpreadVolts);

        // The loop keeps every pin that it watches at or above the regulation voltage.
        if (typical >= FindLowestPinVolts(state, withOffsets: false))
        {
            var lowestRegulation = tolerances.RegulationVolts(state.Inputs) - regulationToleranceVolts;
            return band with { Low = Math.Max(band.Low, lowestRegulation) };
        }

        return band;
    }

    /// <summary>
    /// How much further the fault lowers this unit's rail than a typical unit's. The loop holds the lowest pin, so the rail
    /// falls when the fault hits the string with the highest Vf, and which string that is differs from unit to unit.
    /// </summary>
    private SignalBand EstimateRailDrop()
    {
        var learnedDrop = FindOffsetOfLowestPin(state) - FindOffsetOfLowestPin(healthy);
        if (learnedDrop is { } volts)
        {
            return SignalBand.Around(volts, 0);
        }

        // With no baseline, any string that the fault touches may have been the highest.
        var touchesNoString = state.Channels.Zip(healthy.Channels, IsUnchanged).All(isUnchanged => isUnchanged);
        return touchesNoString ? default : new SignalBand(0, tolerances.SpreadVolts);
    }

    private double? FindOffsetOfLowestPin(UnitState unit) =>
        FindLowestPinVolts(unit, withOffsets: true) - FindLowestPinVolts(unit, withOffsets: false);

    /// <summary>The lowest pin of the channels that are on; null if none is, or if an offset is not yet learned.</summary>
    private double? FindLowestPinVolts(UnitState unit, bool withOffsets)
    {
        var lowest = double.PositiveInfinity;
        foreach (var channel in unit.Channels)
        {
            if (channel is not { Status: ChannelStatus.On, Vpin: { } pinVolts })
            {
                continue;
            }

            var offset = withOffsets ? baseline.GetOffset(MeasuredSignal.Vpin(channel.Channel)) : 0;
            if (offset is null)
            {
                return null;
            }

            lowest = Math.Min(lowest, pinVolts + offset.Value);
        }

        return double.IsFinite(lowest) ? lowest : null;
    }
}
