using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>Soft start, COMP, the coil and VOUT: what the loop hears, and how it takes a change.</summary>
internal sealed partial class DcDcLoop : IBlock
{
    private readonly Wiring wiring;
    private readonly LoadChanged[] channels;
    private Conditions conditions;
    private Control control;
    private Clock clock;
    private Rail rail;
    private SettlingWindow window;
    private SoftStart softStart;
    private SteadyState? repose;
    private ulong told;
    private double toldWatts;
    private long nowNs, dueNs;
    private bool ticked, disturbed;

    // Made from the above when needed, and let go while the rail is settled.
    private Converter? converter;

    public DcDcLoop(Restore restore)
    {
        var state = restore.States.DcDc;
        (wiring, conditions) = (restore.Wiring, restore.Conditions);
        (rail, window, softStart, repose) = (state.Rail, state.Window, state.SoftStart, state.Repose);
        (told, toldWatts, dueNs) = (state.Told, state.ToldWatts, state.DueNs);
        (control, clock, nowNs) =
            (restore.States.Protections.Control, restore.States.Oscillator.Clock, restore.States.Oscillator.TickedNs);
        channels =
            [.. Enumerable.Range(1, wiring.Chip.Drivers.Channels).Select(channel => new ChannelDriver(restore, channel).Told)];
    }

    public BlockState State => new DcDcState(rail)
    {
        SoftStart = softStart,
        Window = window,
        Repose = repose,
        Told = told,
        ToldWatts = toldWatts,
        DueNs = dueNs,
    };

    private Converter Converter => converter ??= new Converter(
        wiring, conditions, control, clock, [.. channels.Select(channel => channel.Load)], softStart.VoltsPerSecond);

    public void Hear(BlockMessage message, List<BlockMessage> say)
    {
        switch (message)
        {
            case RunUntil run:
                Run(run.UntilNs, say);
                return;
            case Probe probe:
                say.Add(Measure(probe.AtNs));
                return;
            case ClockTick tick:
                nowNs = tick.ToNs;
                break;
            case ConditionsChanged changed:
                Disturb(say);
                conditions = changed.Conditions;
                break;
            case ControlChanged changed:
                Disturb(say);
                control = changed.Control;
                break;
            case ClockChanged changed:
                Disturb(say);
                CarryPwm();
                clock = changed.Clock;
                break;
            case LoadChanged changed:
                if (changed.Load != channels[changed.Channel - 1].Load || changed.Quiet is null)
                {
                    Disturb(say);
                }

                channels[changed.Channel - 1] = changed;
                break;
        }

        ticked = true;
    }

    public void Act(List<BlockMessage> say)
    {
        if (!ticked)
        {
            return;
        }

        var (before, after) = (softStart, softStart.At(nowNs, wiring, conditions, control, clock));
        var ended = after.Phase == SoftStartPhase.Ended && before.Phase != SoftStartPhase.Ended;

        // The end of soft start arms counters, which must see each crossing of a rail that hunts.
        if (after.VoltsPerSecond != before.VoltsPerSecond || (ended && repose is { Hunting: true }))
        {
            Disturb(say);
        }

        softStart = after;
        if (ended)
        {
            say.Add(new SoftStartEnded());
        }

        if (disturbed)
        {
            Adopt(starts: before.Phase == SoftStartPhase.Off && control.Active, say);
        }

        var waits = after.Phase == SoftStartPhase.Waiting;
        foreach (var channel in channels)
        {
            if (channel.Quiet is null && clock.Pwm.IsHigh(nowNs))
            {
                Disturb(say);
                say.Add(new LevelCrossed(channel.Channel, rail.Volts));
            }

            waits |= channel.Quiet is null;
        }

        if (disturbed)
        {
            Adopt(starts: false, say);
        }

        dueNs = Math.Min(after.EndsNs(wiring), waits ? clock.Pwm.NextRise(nowNs) : VirtualTime.Never);
        ticked = false;
    }

    /// <summary>Brings the rail up to this moment under the old surroundings, before they change.</summary>
    private void Disturb(List<BlockMessage> say)
    {
        if (disturbed)
        {
            return;
        }

        if (repose is not null)
        {
            Resume(repose);
            if (repose.Hunting)
            {
                say.Add(new HuntEnded());
            }
        }

        if (rail.Coasting)
        {
            Converter.CoastTo(ref rail, ref window, nowNs);
        }

        (repose, disturbed, converter, probed) = (null, true, null, null);
    }

    private void CarryPwm()
    {
        rail.CarriedHighNs += control.Active ? clock.Pwm.HighBetween(Math.Max(rail.AtNs, rail.CarriedUntilNs), nowNs) : 0;
        rail.CarriedUntilNs = nowNs;
    }

    private void Adopt(bool starts, List<BlockMessage> say)
    {
        Converter.Adopt(ref rail, nowNs);
        if (starts || !control.Active)
        {
            rail.PreBoost = starts && wiring.Chip.Converter.PreBoost is { } spec
                && (spec.OnlyFromBelow is not { } below
                    || rail.Volts * Converter.Sensors.Ratio(spec.Pin) <= wiring.Device.Of(below));
            (rail.Led, rail.TrailingPulses, rail.LitVolts) = (starts && wiring.Chip.SoftStart.LeadsComp, 0, 0);
            Converter.Adopt(ref rail, nowNs);
        }

        (window, disturbed) = (SettlingWindow.After(nowNs, rail, Converter), false);
        TellCrossings(say);
        if (!control.Active)
        {
            TellWatts(0, say);
        }
    }

    private void TellCrossings(List<BlockMessage> say)
    {
        var tripped = rail.Tripped;
        for (var bit = 0; tripped != told && bit < wiring.Comparators.Length; bit++)
        {
            if (tripped.Has(bit) != told.Has(bit))
            {
                say.Add(new ThresholdCrossed(bit, wiring.Comparators[bit], tripped.Has(bit)));
            }
        }

        told = tripped;
    }

    private void TellWatts(double watts, List<BlockMessage> say)
    {
        if (watts != toldWatts)
        {
            say.Add(new Dissipated(watts));
            toldWatts = watts;
        }
    }
}
