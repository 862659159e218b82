using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>How the loop runs between changes: it steps while the rail moves, and skips time once the rail has settled.</summary>
internal sealed partial class DcDcLoop
{
    // Assumed: a smaller change of dissipation is reported only once the rail has settled.
    private const double NoticeableShare = 0.1;
    private const double NoticeableWatts = 0.02;

    /// <summary>Where the last probe left its copy of a settled rail, so that the next need not replay from the start.</summary>
    private ProbedRail? lastProbe;

    /// <summary>Steps the rail up to a moment, or until it has something to report.</summary>
    private void Run(long untilNs, List<BlockMessage> outbox)
    {
        var channelsQuietVout = Interval.All;
        foreach (var channel in channels)
        {
            channelsQuietVout = channelsQuietVout.Intersect(channel.QuietVout ?? Interval.All);
        }

        var reachedNs = nowNs;
        while (outbox.Count == 0 && DcDcState.NextStepNs(rail, steady) <= untilNs)
        {
            if (steady is not null)
            {
                // A ramp has moved VCC far enough for the settled rail to be stepped again.
                nowNs = steady.WakesNs;
                reachedNs = nowNs;
                BeginChange(outbox);
                FinishChange(isStarting: false, outbox);
                continue;
            }

            var stop = Converter.Run(ref rail, ref window, untilNs, channelsQuietVout);
            if (stop == RailStop.OutOfTime)
            {
                return;
            }

            reachedNs = rail.AtNs;
            HandleStop(stop, outbox);
        }

        if (outbox.Count > 0)
        {
            outbox.Insert(0, new Stopped(reachedNs));
        }
    }

    private void HandleStop(RailStop stop, List<BlockMessage> outbox)
    {
        ReportCrossings(outbox);
        switch (stop)
        {
            case RailStop.Crossed:
                ReportLevelsCrossed(outbox);
                break;
            case RailStop.AtRest:
                ReportWatts(Converter.Pwm.IsHigh(rail.AtNs) ? SinkWatts(rail.Volts) : 0, outbox);
                Settle(new SteadyState(rail.Volts));
                break;
            case RailStop.WindowEnded:
                JudgeWindow(outbox);
                break;
        }
    }

    private void ReportLevelsCrossed(List<BlockMessage> outbox)
    {
        foreach (var channel in channels)
        {
            if (channel.QuietVout is { } quietVout && rail.IsSeenOutside(quietVout))
            {
                outbox.Add(new LevelCrossed(channel.Channel, rail.Volts));
            }
        }
    }

    /// <summary>At the end of a window: reports its heat and any hiccup, then settles the rail or opens the next.</summary>
    private void JudgeWindow(List<BlockMessage> outbox)
    {
        var next = window.OpenNext(rail, Converter);
        var watts = MeanWindowWatts();
        var isNoticeable = Math.Abs(watts - reportedWatts) > Math.Max(NoticeableWatts, NoticeableShare * reportedWatts);
        if (next.HasSettled || isNoticeable)
        {
            ReportWatts(watts, outbox);
        }

        // Time cannot be skipped while pulses come edge by edge, since the next edge may come at any moment.
        var isSteady = next.HasSettled && clock.ExpectedPwm is null;
        var hasCrossings = window.Crossings > 0;
        if (hasCrossings && window.EarlierCrossed)
        {
            outbox.Add(new HiccupObserved(window.FromNs, rail.AtNs, isSteady));
        }

        if (!isSteady)
        {
            window = next;
            return;
        }

        Settle(new SteadyState(
            window.MeanVoltsAtPwmHigh(rail.AtNs),
            FindRepeatNs(isHiccup: hasCrossings),
            IsHiccup: hasCrossings,
            WakesNs: conditions.Vcc.NextNoticeableChangeNs(rail.AtNs)));
    }

    /// <summary>
    /// P = (pulses x C_gates x VREG² + P_sinks x t_high) / t. These are the gate and LED pin terms of BD81A74's "Calculation
    /// Example of Power Consumption"; <see cref="Supply"/> adds the circuit current.
    /// </summary>
    private double MeanWindowWatts()
    {
        var vregVolts = wiring.Device.GetValue(wiring.Chip.Regulator.Voltage);
        var gateJoules = window.Pulses * wiring.Model.GateFarads * vregVolts * vregVolts;
        var sinkJoules = SinkWatts(window.MeanVoltsAtPwmHigh(rail.AtNs)) * window.PwmHighSeconds;
        return (gateJoules + sinkJoules) / window.SecondsUntil(rail.AtNs);
    }

    private double SinkWatts(double vout)
    {
        // External transistors take the heat of the sinks away from the chip.
        var hasExternalTransistors = wiring.Chip.Drivers.PinBelowCathode is not null;
        return hasExternalTransistors ? 0 : Converter.Load.SinkWatts(vout);
    }

    /// <summary>The time after which a rail that has just settled is taken to repeat.</summary>
    private long FindRepeatNs(bool isHiccup)
    {
        var pwm = Converter.Pwm;
        var windowNs = rail.AtNs - window.FromNs;
        if (!pwm.IsDimmed)
        {
            return windowNs;
        }

        if (!isHiccup)
        {
            return pwm.PeriodNs;
        }

        // A hiccup need not keep step with PWM, so it is the whole window that repeats, rounded to PWM periods.
        var periods = (windowNs + (pwm.PeriodNs / 2)) / pwm.PeriodNs;
        return pwm.PeriodNs * Math.Max(1, periods);
    }

    private void Settle(SteadyState settled)
    {
        steady = settled;
        window = default;
        converter = null;
    }

    /// <summary>Brings a settled rail to this moment: it skips whole PWM periods, then steps through the rest.</summary>
    private void CatchUp(SteadyState settled)
    {
        var pwm = Converter.Pwm;
        var behindNs = nowNs - rail.AtNs;
        var repeatsWithPwm = settled.RepeatNs > 0 && pwm.IsDimmed;
        var toStepNs = repeatsWithPwm ? behindNs % pwm.PeriodNs : 0;
        rail = RailAfterSkip(settled, behindNs - toStepNs);
        if (rail.AtNs < nowNs)
        {
            Converter.Replay(ref rail, nowNs);
        }
    }

    /// <summary>The settled rail a time later. Only SS goes on rising, unless discharging it is part of the hiccup.</summary>
    private Rail RailAfterSkip(SteadyState settled, long skippedNs)
    {
        var doesSsRepeat = settled.IsHiccup && softStart.Phase == SoftStartPhase.Ended;
        return rail with
        {
            AtNs = rail.AtNs + skippedNs,
            SsVolts = doesSsRepeat ? rail.SsVolts : Converter.SsVoltsAfter(rail, skippedNs),
        };
    }

    /// <summary>Reads a copy of the rail, so that sampling changes no result.</summary>
    private ProbeReading Measure(long atNs)
    {
        var copy = steady is null ? rail : ReplayCopy(steady, atNs);
        var vout = copy.VoltsAt(atNs);
        var ssVolts = copy.IsCoasting ? Converter.SsVoltsAfter(copy, atNs - copy.AtNs) : copy.SsVolts;
        var ovpPinVolts = vout * Converter.Sensors.DividerRatio(SensedPin.OvpPin);
        var compVolts = copy.Coast.CompRidesSs ? ssVolts : copy.CompVolts;
        return new ProbeReading(vout, ovpPinVolts, ssVolts, compVolts, copy.CoilAmperes, copy.PeakAmperes);
    }

    /// <summary>A copy of a settled rail at a moment, with its ripple: whole repeats are skipped, the rest stepped.</summary>
    private Rail ReplayCopy(SteadyState settled, long atNs)
    {
        var repeats = settled.RepeatNs > 0;
        var aheadNs = atNs - rail.AtNs;
        var skippedNs = repeats ? aheadNs - (aheadNs % settled.RepeatNs) : aheadNs;

        // The last probe's copy serves if it is earlier in the same repeat.
        var copy = lastProbe?.SkippedNs == skippedNs && lastProbe.Rail.AtNs <= atNs
            ? lastProbe.Rail
            : RailAfterSkip(settled, skippedNs);
        if (repeats)
        {
            Converter.Replay(ref copy, atNs);
        }

        lastProbe = new ProbedRail(skippedNs, copy);
        return copy;
    }

    /// <summary>A probe's copy of the rail, and how much time was skipped before stepping it.</summary>
    private sealed record ProbedRail(long SkippedNs, Rail Rail);
}
