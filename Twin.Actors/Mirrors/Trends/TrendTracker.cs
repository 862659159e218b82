using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Mirrors.Divergence;

namespace Twin.Actors.Mirrors.Trends;

/// <summary>What a <see cref="TrendTracker"/> stores.</summary>
internal sealed record TrendTrackerState(ImmutableArray<TrendPeriod> Periods, DaySums Today, ImmutableArray<Trend> Trends);

/// <summary>
/// Follows the forward voltages of one real unit's strings. A sample only adds to the day's sums; once a day has ended, the
/// trends are fitted again to a bounded list of means.
/// </summary>
internal sealed class TrendTracker(BoardModel model, TrendTrackerState? stored = null)
{
    private const int MaxPeriods = 32;
    private const double MemoryDays = 365;

    /// <summary>A period may grow in proportion to its age plus this, so that recent weeks keep the most detail.</summary>
    private const double MergeAgeDays = 30;

    private readonly Tolerances tolerances = Tolerances.ForBoard(model);
    private readonly LedString twinString =
        LedString.Create(Device.CreateTypical(model), channel: 1, model.Board.Leds.Series, LedString.VfReferenceCelsius);

    private readonly int channels = model.EnabledChannels;
    private ImmutableArray<TrendPeriod> periods = stored?.Periods ?? [];
    private DaySums today = stored?.Today.Copy() ?? DaySums.CreateEmpty(model.EnabledChannels);

    private bool isFitDue;

    /// <summary>Whether the unit had reported its ambient when the last day ended.</summary>
    private bool knowsAmbient;

    /// <summary>As of the last day that has ended. They are fitted when first asked for, which is slow.</summary>
    public ImmutableArray<Trend> Trends
    {
        get
        {
            if (isFitDue)
            {
                LastFitted = TrendForecast.List(model, StringCreeps.Fit(model, periods, knowsAmbient));
                isFitDue = false;
            }

            return LastFitted;
        }
    }

    /// <summary><see cref="Trends"/> as they were when last asked for.</summary>
    public ImmutableArray<Trend> LastFitted { get; private set; } = stored?.Trends ?? [];

    /// <summary>Whether the unit is lit and steady, so that its voltages follow from its strings alone.</summary>
    public static bool CanUse(BoardModel model, DivergenceMonitor monitor, TelemetrySample lastValues) =>
        monitor.Scope == ComparisonScope.Everything && !MeasuredState.IsDark(model, monitor, lastValues);

    /// <summary>Null until a sample has counted.</summary>
    public TrendTrackerState? ToStored() => today.Samples == 0 ? null : new TrendTrackerState(periods, today.Copy(), Trends);

    /// <summary>Takes a sample from a time at which the unit was lit and steady. Returns whether it ended a day.</summary>
    /// <param name="sample">With its LED currents as while PWM is high.</param>
    /// <param name="lastValues">The last value of everything that the unit has reported, this sample included.</param>
    public bool Add(TelemetrySample sample, TelemetrySample lastValues, Inputs inputs)
    {
        // FAIL2 says that some string has latched, and its pin then tells nothing of its LEDs.
        if (lastValues.Fail2 == true || (sample.Vout is null && sample.Channels is null))
        {
            return false;
        }

        var day = (sample.Time - DateTime.UnixEpoch).TotalDays;
        var endsDay = today.Samples > 0 && Math.Floor(day) > Math.Floor(today.Day / today.Samples);
        if (endsDay)
        {
            EndDay();
            isFitDue = true;
            knowsAmbient = lastValues.Ambient is not null;
        }

        AddToSums(day, sample, inputs);
        return endsDay;
    }

    private void AddToSums(double day, TelemetrySample sample, Inputs inputs)
    {
        var amperes = tolerances.SetAmperes(inputs, channel: 1);
        var twinVolts = GetTwinVolts(inputs, amperes);
        today.Samples++;
        today.Day += day;
        today.Ambient += inputs.Ambient;
        today.Load += inputs.Pwm.Duty * amperes / twinString.DesignAmperes;
        today.TwinVolts = Math.Max(today.TwinVolts, twinVolts);
        if (sample.Vout is { } vout)
        {
            today.AddReading(TrendPeriod.VoutIndex, vout - twinVolts);
        }

        foreach (var channel in sample.Channels ?? [])
        {
            var isDark = channel.Current < tolerances.LeastMeasurableAmperes;
            if (channel.Channel <= channels && !isDark && channel.Vpin is { } vpin)
            {
                today.AddReading(channel.Channel, vpin);
            }
        }
    }

    /// <summary>
    /// The twin's string at the reported inputs. The running twin will not do, as it follows them only to within a deadband.
    /// V = V(I) + series x tempco x (ambient + theta x I x duty x vf - 25 °C).
    /// </summary>
    private double GetTwinVolts(Inputs inputs, double amperes)
    {
        var leds = model.Board.Leds;
        var celsius = inputs.Ambient + (model.LedTheta * amperes * inputs.Pwm.Duty * leds.Vf);
        return twinString.VoltsAt(amperes) + (leds.Series * leds.Tempco * (celsius - LedString.VfReferenceCelsius));
    }

    private void EndDay()
    {
        var ended = today.ToPeriod();
        today = DaySums.CreateEmpty(channels);
        periods = periods.RemoveAll(period => ended.Day - period.Day > MemoryDays).Add(ended);
        if (periods.Length <= MaxPeriods)
        {
            return;
        }

        double GetRelativeWidth(int index) =>
            (periods[index].Days + periods[index + 1].Days) / (ended.Day - periods[index].Day + MergeAgeDays);

        var first = Enumerable.Range(0, periods.Length - 1).MinBy(GetRelativeWidth);
        periods = periods.SetItem(first, periods[first].MergeWith(periods[first + 1])).RemoveAt(first + 1);
    }
}
