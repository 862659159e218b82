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
        var lit = channels.Aggregate(Band.All, (band, channel) => band.Within(channel.Quiet ?? Band.All));
        var atNs = nowNs;
        while (say.Count == 0 && state.StepsNs() <= untilNs)
        {
            if (state.Repose is { } repose)
            {
                atNs = nowNs = repose.WakesNs;
                Disturb(say);
                Adopt(starts: false, say);
                continue;
            }

            var (rail, window) = (state.Rail, state.Window);
            var stop = Converter.Run(ref rail, ref window, untilNs, lit);
            (state, atNs) = (state with { Rail = rail, Window = window }, rail.AtNs);
            if (stop == RailStop.OutOfTime)
            {
                return;
            }

            TellCrossings(say);
            if (stop == RailStop.Crossed)
            {
                say.AddRange(channels
                    .Where(channel => rail.Lit && channel.Quiet?.Holds(rail.Volts) == false)
                    .Select(channel => new LevelCrossed(channel.Channel, rail.Volts)));
            }
            else if (stop == RailStop.AtRest)
            {
                TellWatts(Converter.Pwm.IsHigh(rail.AtNs) ? SinkWatts(rail.Volts) : 0, say);
                Settle(new Repose(rail.Volts));
            }
            else
            {
                Judge(rail, window, say);
            }
        }

        if (say.Count > 0)
        {
            say.Insert(0, new Stopped(atNs));
        }
    }

    private void Judge(in Rail rail, in SettlingWindow window, List<BlockMessage> say)
    {
        var next = window.Next(rail, Converter);
        var (settled, hunting, seconds) = (next.Agreed >= 2, window.Crossings > 0, window.Seconds(rail.AtNs));
        var vreg = wiring.Device.Of(wiring.Chip.Regulator.Voltage);
        var joules = (window.Pulses * wiring.Model.GateFarads * vreg * vreg)
            + (SinkWatts(window.LitMeanVolts(rail.AtNs)) * window.LitSeconds);
        if (settled
            || Math.Abs((joules / seconds) - state.ToldWatts) > Math.Max(NoticeableWatts, NoticeableShare * state.ToldWatts))
        {
            TellWatts(joules / seconds, say);
        }

        if (hunting && window.EarlierCrossed)
        {
            say.Add(new Hunted(window.FromNs, rail.AtNs, ForGood: settled));
        }

        state = state with { Window = next };
        if (settled)
        {
            var (pwm, lengthNs) = (Converter.Pwm, rail.AtNs - window.FromNs);
            var loopNs = pwm.Dimmed
                ? pwm.PeriodNs * (hunting ? Math.Max(1, (lengthNs + (pwm.PeriodNs / 2)) / pwm.PeriodNs) : 1)
                : lengthNs;
            Settle(new Repose(window.LitMeanVolts(rail.AtNs), loopNs, hunting, conditions.Vcc.NoticeablyAfter(rail.AtNs)));
        }
    }

    private void Settle(Repose repose) => (state, converter) = (state with { Repose = repose, Window = default }, null);

    // External transistors take the heat of the sinks away from the chip.
    private double SinkWatts(double vout) => wiring.Chip.Drivers.PinBelowCathode is null ? Converter.Load.SinkWatts(vout) : 0;

    /// <summary>A settled rail at a later moment: moved on by whole PWM periods, then stepped through the rest.</summary>
    private Rail Resumed(Repose repose, long atNs)
    {
        var (rail, pwm) = (state.Rail, Converter.Pwm);
        rail = Skipped(
            rail, repose, atNs - rail.AtNs - (repose.LoopNs > 0 && pwm.Dimmed ? (atNs - rail.AtNs) % pwm.PeriodNs : 0));
        if (rail.AtNs < atNs)
        {
            Converter.Replay(ref rail, atNs);
        }

        return rail;
    }

    private Rail Skipped(Rail rail, Repose repose, long ns)
    {
        // In a hiccup that discharges SS, SS is part of what repeats.
        rail.SsVolts = repose.Hunting && state.SoftStart.Phase == SoftStartPhase.Ended
            ? rail.SsVolts
            : Converter.SsAfter(rail, ns);
        rail.AtNs += ns;
        return rail;
    }

    private Probed Measure(long atNs)
    {
        var rail = state.Rail;
        if (state.Repose is { } repose)
        {
            var skippedNs = atNs - rail.AtNs - (repose.LoopNs > 0 ? (atNs - rail.AtNs) % repose.LoopNs : 0);
            rail = probed is { } last && last.SkippedNs == skippedNs && last.Rail.AtNs <= atNs
                ? last.Rail
                : Skipped(rail, repose, skippedNs);
            if (repose.LoopNs > 0)
            {
                Converter.Replay(ref rail, atNs);
            }

            probed = new Probing(skippedNs, rail);
        }

        var volts = rail.VoltsAt(atNs);
        var ssVolts = rail.Coasting ? Converter.SsAfter(rail, atNs - rail.AtNs) : rail.SsVolts;
        return new Probed(
            volts, volts * Converter.Sensors.Ratio(Pin.OvpPin), ssVolts, rail.CompVolts, rail.CoilAmperes, rail.PeakAmperes);
    }

    private sealed record Probing(long SkippedNs, Rail Rail);
}
