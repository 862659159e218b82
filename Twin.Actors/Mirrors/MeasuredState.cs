using Twin.Actors.Chips;
using Twin.Actors.Mirrors.Divergence;

namespace Twin.Actors.Mirrors;

/// <summary>Builds a real unit's published state: what it measured, beside what its twin expects.</summary>
internal static class MeasuredState
{
    /// <summary>Assumed: under this share of its strings' voltage, VOUT lights nothing.</summary>
    private const double DarkVoutShare = 0.75;

    /// <param name="measured">The last value of everything that the unit has reported; null before its first sample.</param>
    public static UnitState Build(BoardModel model, DivergenceMonitor monitor, TelemetrySample? measured, bool isOnline)
    {
        var tolerances = monitor.Tolerances;
        var inputs = monitor.Inputs;
        var channels = ReadChannels(model, measured);

        var totalAmperes = SumLedAmperes(tolerances.EnabledChannels, measured);
        double totalSetAmperes = 0;
        for (var channel = 1; channel <= tolerances.EnabledChannels; channel++)
        {
            totalSetAmperes += tolerances.SetAmperes(inputs, channel);
        }

        var isDark = IsDark(model, monitor, measured, totalAmperes);
        var state = new UnitState
        {
            Chip = model.Chip.Name,
            Source = UnitSource.Real,
            Health = isOnline ? AssessHealth(monitor, measured, isDark) : Health.Offline,
            Inputs = inputs,
            Vcc = measured?.Vcc,
            Brightness = totalSetAmperes > 0 ? totalAmperes / totalSetAmperes * inputs.Pwm.Duty : null,
            Channels = channels,
            Protections = [],
            Faults = [],
            Expected = monitor.Expected is { } twin ? ScaleToReportedInputs(twin, inputs, tolerances) : null,
            Diverged = monitor.Comparison.DivergedSignals,
        };
        return measured is null ? state : WithUnitSignals(state, measured);
    }

    /// <summary>Whether the best of the unit's measurements shows it dark. It is not if it measures nothing.</summary>
    public static bool IsDark(BoardModel model, DivergenceMonitor monitor, TelemetrySample? measured) =>
        IsDark(model, monitor, measured, SumLedAmperes(monitor.Tolerances.EnabledChannels, measured));

    private static bool IsDark(BoardModel model, DivergenceMonitor monitor, TelemetrySample? measured, double? totalAmperes)
    {
        if (totalAmperes is { } amperes)
        {
            return amperes < monitor.Tolerances.DarkAmperes(monitor.Inputs, 1) * monitor.Tolerances.EnabledChannels;
        }

        if (measured?.Vout < DarkVoutShare * model.Board.Leds.Series * model.Board.Leds.Vf)
        {
            return true;
        }

        // A very dim unit draws no more than a dark one may, so the supply shows darkness only against a twin that disagrees.
        if (measured?.SupplyCurrent is not { } supplyAmperes || monitor.Twin.State is not { } twin)
        {
            return false;
        }

        var isTelling = twin.Health == Health.Failed
            || monitor.Comparison.DivergedSignals.Contains(MeasuredSignal.SupplyCurrent.Name);
        return isTelling && monitor.Totals.IsDark(supplyAmperes, twin);
    }

    /// <summary>Null unless every enabled channel reports its current, or one shunt does for them all.</summary>
    private static double? SumLedAmperes(int enabledChannels, TelemetrySample? measured)
    {
        var reporting = 0;
        double amperes = 0;
        foreach (var channel in measured?.Channels ?? [])
        {
            if (channel.Channel <= enabledChannels && channel.Current is { } current)
            {
                reporting++;
                amperes += current;
            }
        }

        return reporting == enabledChannels ? amperes : measured?.LedCurrent;
    }

    private static UnitState WithUnitSignals(UnitState state, TelemetrySample measured)
    {
        foreach (var signal in Signals.OfUnit)
        {
            if (signal.ReadSample(measured) is { } value)
            {
                state = signal.WriteState(state, value);
            }
        }

        return state;
    }

    private static ImmutableArray<ChannelState> ReadChannels(BoardModel model, TelemetrySample? measured)
    {
        var channels = ImmutableArray.CreateBuilder<ChannelState>(model.Chip.Drivers.Channels);
        for (var channel = 1; channel <= model.Chip.Drivers.Channels; channel++)
        {
            var state = new ChannelState(channel, Status: null, Current: null, Vpin: null);
            var reported = measured?.FindChannel(channel);
            foreach (var signal in Signals.OfChannel)
            {
                if (reported is not null && signal.ReadSample(reported) is { } value)
                {
                    state = signal.WriteState(state, value);
                }
            }

            channels.Add(state);
        }

        return channels.MoveToImmutable();
    }

    private static Health AssessHealth(DivergenceMonitor monitor, TelemetrySample? measured, bool isDark)
    {
        // Darkness is a failure only while the unit is asked to light: its twin has failed too, or is lit and disagrees.
        var hasDiverged = monitor.Comparison.IsAnyDiverged;
        var hasTwinFailed = monitor.Twin.State?.Health == Health.Failed;
        var differsFromLitTwin = monitor.Scope == ComparisonScope.Everything && hasDiverged;
        var isDim = monitor.Light.IsDim;
        if (isDark && (hasTwinFailed || differsFromLitTwin || isDim))
        {
            return Health.Failed;
        }

        var isFailAsserted = measured?.Fail1 == true || measured?.Fail2 == true;
        var hasFlaggedFault = isFailAsserted && !monitor.Supply.AreFailPinsUnstable;
        return hasDiverged || hasFlaggedFault || isDim ? Health.Degraded : Health.Ok;
    }

    /// <summary>The twin's inputs are only within a deadband of the reported ones. This corrects what depends on them.</summary>
    private static UnitState ScaleToReportedInputs(UnitState twin, Inputs reported, Tolerances tolerances)
    {
        var currentRatio = Ratio(tolerances.SetAmperes(reported, 1), tolerances.SetAmperes(twin.Inputs, 1));
        var dutyRatio = Ratio(reported.Pwm.Duty, twin.Inputs.Pwm.Duty);
        return twin with
        {
            Inputs = reported,
            Vcc = reported.Vcc,
            Brightness = twin.Brightness * dutyRatio,
            LedCurrent = twin.LedCurrent * currentRatio,
            Channels = currentRatio == 1 ? twin.Channels : ScaleCurrents(twin.Channels, currentRatio),

            // The twin skips most of the time between samples, so its own wear means nothing.
            Life = null,
        };
    }

    private static ImmutableArray<ChannelState> ScaleCurrents(ImmutableArray<ChannelState> channels, double ratio) =>
        [.. channels.Select(channel => channel with { Current = channel.Current * ratio })];

    private static double Ratio(double reported, double simulated) => simulated > 0 ? reported / simulated : 1;
}
