using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>How the loop runs between changes: it steps while the rail moves, and jumps once it does not.</summary>
internal sealed partial class DcDcLoop
{
    /// <summary>Assumed: a smaller change of dissipation is told only once the rail has settled.</summary>
    private const double NoticeableShare = 0.1;
    private const double NoticeableWatts = 0.02;

    // Where the last probe left its copy of a settled rail, so that the next need not replay it from the start.
    private Probing? probed;

    private void Run(long untilNs, List<BlockMessage> say)
    {
        var (lit, atNs) = (Interval.All, nowNs);
        foreach (var channel in channels)
        {
            lit = lit.Within(channel.Quiet ?? Interval.All);
        }

        while (say.Count == 0 && DcDcState.StepsNs(rail, repose) <= untilNs)
        {
            if (repose is not null)
            {
                atNs = nowNs = repose.WakesNs;
                Disturb(say);
                Adopt(starts: false, say);
                continue;
            }

            var stop = Converter.Run(ref rail, ref window, untilNs, lit);
            atNs = rail.AtNs;
            if (stop == RailStop.OutOfTime)
            {
                return;
            }

            TellCrossings(say);
            if (stop == RailStop.Crossed)
            {
                TellChannels(say);
            }
            else if (stop == RailStop.AtRest)
            {
                TellWatts(Converter.Pwm.IsHigh(rail.AtNs) ? SinkWatts(rail.Volts) : 0, say);
                Settle(new SteadyState(rail.Volts));
            }
            else
            {
                Judge(say);
            }
        }

        if (say.Count > 0)
        {
            say.Insert(0, new Stopped(atNs));
        }
    }

    private void TellChannels(List<BlockMessage> say)
    {
        foreach (var channel in channels)
        {
            if (rail.Lit && channel.Quiet?.Holds(rail.Volts) == false)
            {
                say.Add(new LevelCrossed(channel.Channel, rail.Volts));
            }
        }
    }

    private void Judge(List<BlockMessage> say)
    {
        var next = window.Next(rail, Converter);
        var (settled, hunting, seconds) = (next.Agreed >= 2, window.Crossings > 0, window.Seconds(rail.AtNs));
        var vreg = wiring.Device.Of(wiring.Chip.Regulator.Voltage);
        var joules = (window.Pulses * wiring.Model.GateFarads * vreg * vreg)
            + (SinkWatts(window.LitMeanVolts(rail.AtNs)) * window.LitSeconds);
        if (settled || Math.Abs((joules / seconds) - toldWatts) > Math.Max(NoticeableWatts, NoticeableShare * toldWatts))
        {
            TellWatts(joules / seconds, say);
        }

        if (hunting && window.EarlierCrossed)
        {
            say.Add(new Hunted(window.FromNs, rail.AtNs, ForGood: settled));
        }

        if (settled)
        {
            var (pwm, lengthNs) = (Converter.Pwm, rail.AtNs - window.FromNs);
            var loopNs = pwm.Dimmed
                ? pwm.PeriodNs * (hunting ? Math.Max(1, (lengthNs + (pwm.PeriodNs / 2)) / pwm.PeriodNs) : 1)
                : lengthNs;
            Settle(new SteadyState(window.LitMeanVolts(rail.AtNs), loopNs, hunting, conditions.Vcc.NoticeablyAfter(rail.AtNs)));
        }
        else
        {
            window = next;
        }
    }

    private void Settle(SteadyState settled) => (repose, window, converter) = (settled, default, null);

    // External transistors take the heat of the sinks away from the chip.
    private double SinkWatts(double vout) => wiring.Chip.Drivers.PinBelowCathode is null ? Converter.Load.SinkWatts(vout) : 0;

    /// <summary>Brings a settled rail to this moment: on by whole PWM periods, then step by step through the rest.</summary>
    private void Resume(SteadyState settled)
    {
        var (pwm, behindNs) = (Converter.Pwm, nowNs - rail.AtNs);
        rail = Skipped(settled, behindNs - (settled.LoopNs > 0 && pwm.Dimmed ? behindNs % pwm.PeriodNs : 0));
        if (rail.AtNs < nowNs)
        {
            Converter.Replay(ref rail, nowNs);
        }
    }

    // In a hiccup that discharges SS, SS is part of what repeats.
    private Rail Skipped(SteadyState settled, long ns) => rail with
    {
        AtNs = rail.AtNs + ns,
        SsVolts = settled.Hunting && softStart.Phase == SoftStartPhase.Ended ? rail.SsVolts : Converter.SsAfter(rail, ns),
    };

    private Probed Measure(long atNs)
    {
        var seen = rail;
        if (repose is not null)
        {
            var skippedNs = atNs - rail.AtNs - (repose.LoopNs > 0 ? (atNs - rail.AtNs) % repose.LoopNs : 0);
            seen = probed?.SkippedNs == skippedNs && probed.Rail.AtNs <= atNs ? probed.Rail : Skipped(repose, skippedNs);
            if (repose.LoopNs > 0)
            {
                Converter.Replay(ref seen, atNs);
            }

            probed = new Probing(skippedNs, seen);
        }

        var (volts, ssVolts) = (seen.VoltsAt(atNs), seen.Coasting ? Converter.SsAfter(seen, atNs - seen.AtNs) : seen.SsVolts);
        var ovpPinVolts = volts * Converter.Sensors.Ratio(SensedPin.OvpPin);
        return new Probed(volts, ovpPinVolts, ssVolts, seen.CompVolts, seen.CoilAmperes, seen.PeakAmperes);
    }

    private sealed record Probing(long SkippedNs, Rail Rail);
}
