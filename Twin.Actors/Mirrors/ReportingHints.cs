using Twin.Actors.Chips;
using Twin.Actors.Mirrors.Divergence;

namespace Twin.Actors.Mirrors;

/// <summary>Notices where a sound unit may only seem faulty, because its telemetry does not mean what it is taken to.</summary>
internal sealed class ReportingHints(ImmutableArray<FailPin> neverReleased)
{
    /// <summary>Assumed: a current this near to the set current times the duty is probably its mean.</summary>
    private const double NearMeanShare = 0.15;

    /// <summary>The pins that have read asserted in every sample that had them.</summary>
    public ImmutableArray<FailPin> NeverReleased { get; private set; } = neverReleased;

    /// <param name="before">Null if the pin has never been reported.</param>
    /// <param name="now">Null if the sample leaves it out.</param>
    public void RecordPin(FailPin pin, bool? before, bool? now)
    {
        if (before is null && now == true)
        {
            NeverReleased = NeverReleased.Add(pin);
        }
        else if (before == true && now == false)
        {
            NeverReleased = NeverReleased.Remove(pin);
        }
    }

    /// <param name="measured">The last value of everything that the unit has reported.</param>
    /// <returns>Null if there is no hint.</returns>
    public ImmutableArray<string>? List(BoardModel model, DivergenceMonitor monitor, TelemetrySample? measured)
    {
        var hasNothingToExplain = NeverReleased.IsEmpty && !monitor.Comparison.IsAnyDiverged;
        if (hasNothingToExplain || measured is null)
        {
            return null;
        }

        var hints = ImmutableArray.CreateBuilder<string>();
        var averagingHint = DescribeAveraging(monitor, measured);
        if (!NeverReleased.IsEmpty && IsLit(model, monitor, measured))
        {
            hints.AddRange(NeverReleased.Select(DescribePolarity));
        }

        if (averagingHint is not null)
        {
            hints.Add(averagingHint);
        }

        return hints.Count > 0 ? hints.ToImmutable() : null;
    }

    private static string DescribePolarity(FailPin pin) =>
        $"{pin.Wire()} has read asserted since the first sample, though the unit is lit. Check its polarity: 1 and true mean "
        + "asserted, but the pin is low then. If the device sends the pin's level, map it with 'asserted: 0'.";

    /// <summary>A string that is measured to be out is reason enough for a FAIL.</summary>
    private static bool IsLit(BoardModel model, DivergenceMonitor monitor, TelemetrySample measured)
    {
        var isAskedToLight = monitor.Inputs is { En: true, Pwm.Duty: > 0 } && monitor.Twin.State?.Health != Health.Failed;
        if (!isAskedToLight || MeasuredState.IsDark(model, monitor, measured))
        {
            return false;
        }

        var darkAmperes = monitor.Tolerances.DarkAmperes(monitor.Inputs, 1);
        return !monitor.Comparison.OutsideSignals.Any(
            signal => signal.Kind == SignalKind.Current && signal.ReadFrom(measured) < darkAmperes);
    }

    /// <summary>Null unless the currents that have diverged may be explained by a mistake about their averaging.</summary>
    private static string? DescribeAveraging(DivergenceMonitor monitor, TelemetrySample measured)
    {
        var currents = monitor.Comparison.OutsideSignals.Where(signal => signal.IsCurrent).ToList();
        if (currents.Count == 0 || !monitor.Comparison.IsAnyDiverged || monitor.Expected is not { } twin)
        {
            return null;
        }

        var duty = monitor.Inputs.Pwm.Duty;
        var isMean = monitor.HasAveragedCurrents || currents.Contains(MeasuredSignal.SupplyCurrent);
        if (isMean && measured.Pwm?.Duty is null)
        {
            return $"Its current is a mean over PWM, but the unit reports no duty, so that is taken to be {duty * 100:0.##} %.";
        }

        bool LooksAveraged(MeasuredSignal signal) =>
            signal.ReadFrom(measured) / signal.ReadFrom(twin) is { } ratio && Math.Abs(ratio - duty) <= NearMeanShare * duty;

        // One string that is low among others that are right has a fault of its own.
        var measuredCount = (measured.Channels ?? []).Count(channel => channel.Current > 0);
        if (!isMean && duty < 1 && currents.Count >= measuredCount && currents.TrueForAll(LooksAveraged))
        {
            return "The LED current is near the set current times the duty. If its sensor averages over PWM, "
                + "mark it with 'averaged: true'.";
        }

        return null;
    }
}
