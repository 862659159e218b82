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
    private DcDcState state;
    private long nowNs;
    private bool ticked, disturbed;

    // Made from the above when needed, and let go while the rail is settled.
    private Converter? converter;

    public DcDcLoop(Restore restore)
    {
        (wiring, conditions, state) = (restore.Wiring, restore.Conditions, restore.States.DcDc);
        (control, clock, nowNs) =
            (restore.States.Protections.Control, restore.States.Oscillator.Clock, restore.States.Oscillator.TickedNs);
        channels =
            [.. Enumerable.Range(1, wiring.Chip.Drivers.Channels).Select(channel => new ChannelDriver(restore, channel).Told)];
    }

    public BlockState State => state;

    private Converter Converter => converter ??= new Converter(
        wiring, conditions, control, clock, [.. channels.Select(channel => channel.Load)], state.SoftStart.VoltsPerSecond);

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

        var (before, after) = (state.SoftStart, state.SoftStart.At(nowNs, wiring, conditions, control, clock));
        var ended = after.Phase == SoftStartPhase.Ended && before.Phase != SoftStartPhase.Ended;

        // The end of soft start arms counters, which must see each crossing of a rail that hunts.
        if (after.VoltsPerSecond != before.VoltsPerSecond || (ended && state.Repose is { Hunting: true }))
        {
            Disturb(say);
        }

        state = state with { SoftStart = after };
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
                say.Add(new LevelCrossed(channel.Channel, state.Rail.Volts));
            }

            waits |= channel.Quiet is null;
        }

        if (disturbed)
        {
            Adopt(starts: false, say);
        }

        state = state with { DueNs = Math.Min(after.EndsNs(wiring), waits ? clock.Pwm.NextRise(nowNs) : VirtualTime.Never) };
        ticked = false;
    }

    /// <summary>Brings the rail up to this moment under the old surroundings, before they change.</summary>
    private void Disturb(List<BlockMessage> say)
    {
        if (disturbed)
        {
            return;
        }

        var (rail, window) = (state.Rail, state.Window);
        if (state.Repose is { } repose)
        {
            rail = Resumed(repose, nowNs);
            if (repose.Hunting)
            {
                say.Add(new HuntEnded());
            }
        }

        if (rail.Coasting)
        {
            Converter.CoastTo(ref rail, ref window, nowNs);
        }

        (state, disturbed, converter, probed) = (state with { Rail = rail, Repose = null }, true, null, null);
    }

    private void CarryPwm()
    {
        var rail = state.Rail;
        rail.CarriedHighNs += control.Active ? clock.Pwm.HighBetween(Math.Max(rail.AtNs, rail.CarriedUntilNs), nowNs) : 0;
        rail.CarriedUntilNs = nowNs;
        state = state with { Rail = rail };
    }

    private void Adopt(bool starts, List<BlockMessage> say)
    {
        var rail = state.Rail;
        Converter.Adopt(ref rail, nowNs);
        if (starts || !control.Active)
        {
            rail.PreBoost = starts && wiring.Chip.Converter.PreBoost is { } spec
                && (spec.OnlyFromBelow is not { } below
                    || rail.Volts * Converter.Sensors.Ratio(spec.Pin) <= wiring.Device.Of(below));
            (rail.Led, rail.TrailingPulses, rail.LitVolts) = (starts && wiring.Chip.SoftStart.LeadsComp, 0, 0);
            Converter.Adopt(ref rail, nowNs);
        }

        (state, disturbed) = (state with { Rail = rail, Window = SettlingWindow.After(nowNs, rail, Converter) }, false);
        TellCrossings(say);
        if (!control.Active)
        {
            TellWatts(0, say);
        }
    }

    private void TellCrossings(List<BlockMessage> say)
    {
        var tripped = state.Rail.Tripped;
        for (var bit = 0; tripped != state.Told && bit < wiring.Comparators.Length; bit++)
        {
            if (tripped.Has(bit) != state.Told.Has(bit))
            {
                say.Add(new ThresholdCrossed(bit, wiring.Comparators[bit], tripped.Has(bit)));
            }
        }

        state = tripped == state.Told ? state : state with { Told = tripped };
    }

    private void TellWatts(double watts, List<BlockMessage> say)
    {
        if (watts != state.ToldWatts)
        {
            say.Add(new Dissipated(watts));
            state = state with { ToldWatts = watts };
        }
    }
}
