using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>
/// One channel: its string, its faults, its sink and the comparators on its pins. It does not follow VOUT. It gives the DC/DC
/// loop the range of VOUT in which its comparators stay as they are, and gets <see cref="LevelCrossed"/> when VOUT leaves it.
/// </summary>
internal sealed class ChannelDriver : IBlock
{
    private readonly Wiring wiring;
    private readonly int channel;
    private Conditions conditions;
    private Control control;
    private ChannelDriverState state;
    private long nowNs;

    /// <summary>r_cl under the present conditions, once it has been needed.</summary>
    private double? settingOhms;

    // What the present round has brought.
    private bool mayLoadHaveChanged;
    private double? voutVolts;

    public ChannelDriver(Restore restore, int channel)
    {
        this.channel = channel;
        wiring = restore.Wiring;
        conditions = restore.Conditions;
        control = restore.States.Protections.Control;
        state = restore.States.Channels[channel - 1];
        nowNs = restore.States.Oscillator.TickedNs;
        LastReport = CreateReport(CreateLoad());
    }

    public BlockState State => state;

    /// <summary>What it last sent to the DC/DC loop.</summary>
    public LoadChanged LastReport { get; private set; }

    private bool IsLatched => control.LatchedChannels.Has(channel);

    private bool AreComparatorsOn => control.Active && channel <= wiring.EnabledChannels;

    public void Receive(BlockMessage message, List<BlockMessage> outbox)
    {
        switch (message)
        {
            case ClockTick tick:
                nowNs = tick.ToNs;
                break;
            case ConditionsChanged changed:
                conditions = changed.Conditions;
                settingOhms = null;
                mayLoadHaveChanged = true;
                break;
            case ControlChanged changed:
                var isStarting = changed.Control.Active && !control.Active;
                if (isStarting)
                {
                    state = state with { AwaitsVout = true };
                }

                control = changed.Control;
                mayLoadHaveChanged = true;
                break;
            case LevelCrossed crossed:
                voutVolts = crossed.VoutVolts;
                break;
        }
    }

    public void Act(List<BlockMessage> outbox)
    {
        var load = mayLoadHaveChanged ? CreateLoad() : LastReport.Load;
        if (wiring.Model.LedTheta > 0)
        {
            load = Warm(load);
        }

        var tripped = state.Tripped;
        var awaitsVout = state.AwaitsVout || load != LastReport.Load;

        // The comparators hold their outputs until they get VOUT, unless they are off or the channel is latched.
        var dependsOnVout = AreComparatorsOn && !IsLatched;
        if (!dependsOnVout || voutVolts is not null)
        {
            tripped = UpdateComparators(load, outbox);
            awaitsVout = false;
        }

        var isUsual = tripped == 0 && !awaitsVout && state.Warming is null;
        state = isUsual ? ChannelDriverState.Untripped : state with { Tripped = tripped, AwaitsVout = awaitsVout };
        if (IsLatched && load.PullUpVolts != LastReport.Load.PullUpVolts)
        {
            outbox.Add(new PulledUp(channel));
        }

        var report = CreateReport(load);
        if (report != LastReport)
        {
            LastReport = report;
            outbox.Add(report);
        }

        mayLoadHaveChanged = false;
        voutVolts = null;
    }

    /// <summary>
    /// Assumed: short detection rests while the sink draws nothing, as it does while PWM is low. A dark string's pin floats far
    /// above the level, and ISET short protection raises no flag.
    /// </summary>
    private static bool IsWatching(Comparator comparator, LedChannel load)
    {
        var watchesForShort = comparator.Pin == SensedPin.LedPin && comparator.Above;
        var isResting = watchesForShort && load.SinkAmperes < LedString.LeakAmperes;
        return !isResting;
    }

    private LedChannel CreateLoad() => LedChannel.Create(wiring, conditions, control, channel, state.WarmingCelsius);

    /// <summary>Moves the LEDs' warming on, and returns the new load. Assumed: a whole string has its sink's current.</summary>
    private LedChannel Warm(LedChannel load)
    {
        var amperes = load.Path == StringPath.Whole ? load.SinkAmperes : 0;
        var finalCelsius =
            LedWarming.FinalRiseCelsius(wiring.Device, channel, conditions.AmbientCelsius, amperes, conditions.Pwm.Duty);
        var warming = (state.Warming ?? LedWarming.Cold).Update(nowNs, finalCelsius, wiring.Device.Board);
        var hasStepped = warming.AppliedCelsius != state.WarmingCelsius;
        state = state with { Warming = warming, DueNs = warming.NextStepNs };
        return hasStepped ? CreateLoad() : load;
    }

    /// <summary>Reports each comparator that changes, and returns those that are tripped.</summary>
    private ulong UpdateComparators(LedChannel load, List<BlockMessage> outbox)
    {
        var tripped = state.Tripped;
        foreach (var bit in wiring.ChannelBits)
        {
            var comparator = wiring.Comparators[bit];
            var wasTripped = tripped.Has(bit);
            var isTripped = IsTripped(comparator, wasTripped, load);
            if (isTripped != wasTripped)
            {
                tripped = tripped.With(bit, isTripped);
                outbox.Add(new ThresholdCrossed(bit, comparator, isTripped, channel));
            }
        }

        return tripped;
    }

    private bool IsTripped(Comparator comparator, bool wasTripped, LedChannel load)
    {
        if (!AreComparatorsOn || !IsWatching(comparator, load))
        {
            return false;
        }

        if (IsLatched)
        {
            // The pin is pulled up whatever VOUT and PWM do, so all that can be seen is a short that holds it low.
            var watchesForLowPin = comparator.Pin == SensedPin.LedPin && !comparator.Above;
            return watchesForLowPin && comparator.IsTripped(wasTripped, load.PinVolts(vout: 0));
        }

        return ReferToVout(comparator, load).IsTripped(wasTripped, voutVolts ?? 0);
    }

    private LoadChanged CreateReport(LedChannel load) => new(channel, load, state.AwaitsVout ? null : FindQuietVout(load));

    private Interval FindQuietVout(LedChannel load)
    {
        var quietVout = Interval.All;
        if (!AreComparatorsOn || IsLatched)
        {
            return quietVout;
        }

        foreach (var bit in wiring.ChannelBits)
        {
            var comparator = wiring.Comparators[bit];
            if (IsWatching(comparator, load))
            {
                quietVout = quietVout.Intersect(ReferToVout(comparator, load).QuietRange(state.Tripped.Has(bit)));
            }
        }

        return quietVout;
    }

    /// <summary>
    /// The same comparator with its levels in volts of VOUT. The DC/DC loop compares VOUT too, so the two cannot disagree in
    /// the last bit.
    /// </summary>
    private Comparator ReferToVout(Comparator comparator, LedChannel load)
    {
        var tripVolts = VoutAtLevel(comparator.Pin, comparator.Trip, load);
        var hasHysteresis = comparator.Release != comparator.Trip;
        var releaseVolts = hasHysteresis ? VoutAtLevel(comparator.Pin, comparator.Release, load) : tripVolts;
        return comparator with { Trip = tripVolts, Release = releaseVolts };
    }

    private double VoutAtLevel(SensedPin pin, double volts, LedChannel load)
    {
        if (pin == SensedPin.LedPin)
        {
            return load.VoutAtPin(volts);
        }

        // The CL pin reads the string's current: I = V_CL / r_cl.
        settingOhms ??= conditions.Ohms(wiring.Model, wiring.Chip.Drivers.SetBy, channel);
        return load.VoutAtCurrent(volts / settingOhms.Value);
    }
}
