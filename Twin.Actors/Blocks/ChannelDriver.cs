using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <param name="Unseen">Its circuit has changed since PWM was last high, so the comparators hold old answers.</param>
internal sealed record ChannelDriverState(ulong Tripped = 0, bool Unseen = false) : BlockState
{
    public static ChannelDriverState Untripped { get; } = new();
}

/// <summary>One channel: its string, its faults, its sink and the comparators on its pins.</summary>
internal sealed class ChannelDriver : IBlock
{
    private readonly Wiring wiring;
    private readonly int channel;
    private Conditions conditions;
    private Control control;
    private ChannelDriverState state;
    private LoadChanged told;
    private bool stale;
    private double? voutVolts;

    public ChannelDriver(Restore restore, int channel)
    {
        (wiring, conditions, control, this.channel) =
            (restore.Wiring, restore.Conditions, restore.States.Protections.Control, channel);
        state = restore.States.Channels[channel - 1];
        told = Describe(LedChannel.Of(wiring, conditions, control, channel));
    }

    public BlockState State => state;

    /// <summary>What it last told the DC/DC loop.</summary>
    public LoadChanged Told => told;

    private bool Latched => control.LatchedChannels.Has(channel);

    private bool Looking => control.Active && channel <= wiring.EnabledChannels;

    public void Hear(BlockMessage message, List<BlockMessage> say)
    {
        switch (message)
        {
            case ConditionsChanged changed:
                (conditions, stale) = (changed.Conditions, true);
                break;
            case ControlChanged changed:
                state = changed.Control.Active && !control.Active ? state with { Unseen = true } : state;
                (control, stale) = (changed.Control, true);
                break;
            case LevelCrossed crossed:
                voutVolts = crossed.VoutVolts;
                break;
        }
    }

    public void Act(List<BlockMessage> say)
    {
        var load = stale ? LedChannel.Of(wiring, conditions, control, channel) : told.Load;
        var (tripped, unseen) = (state.Tripped, state.Unseen || load != told.Load);

        // A latched channel's pin does not wait for PWM: it is pulled up, unless something holds it to ground.
        if (!Looking || Latched || voutVolts is not null)
        {
            for (var bit = 0; bit < wiring.Comparators.Length; bit++)
            {
                var comparator = wiring.Comparators[bit];
                var answer = Looking && Wiring.OnChannel(comparator.Pin) && (Latched
                    ? comparator is { Pin: SensedPin.LedPin, Above: false } && comparator.Answer(tripped.Has(bit), load.PinVolts(0))
                    : OnVout(comparator, load).Answer(tripped.Has(bit), voutVolts ?? 0));
                if (answer != tripped.Has(bit))
                {
                    tripped = tripped.With(bit, answer);
                    say.Add(new ThresholdCrossed(bit, comparator, answer, channel));
                }
            }

            unseen = false;
        }

        state = tripped == 0 && !unseen ? ChannelDriverState.Untripped : new ChannelDriverState(tripped, unseen);
        if (Latched && load.PullUpVolts != told.Load.PullUpVolts)
        {
            say.Add(new PulledUp(channel));
        }

        var news = Describe(load);
        if (news != told)
        {
            say.Add(told = news);
        }

        (stale, voutVolts) = (false, null);
    }

    private LoadChanged Describe(LedChannel load)
    {
        var quiet = Interval.All;
        for (var bit = 0; Looking && !Latched && bit < wiring.Comparators.Length; bit++)
        {
            var comparator = wiring.Comparators[bit];
            quiet = Wiring.OnChannel(comparator.Pin)
                ? quiet.Within(OnVout(comparator, load).Quiet(state.Tripped.Has(bit)))
                : quiet;
        }

        return new LoadChanged(channel, load, state.Unseen ? null : quiet);
    }

    // Deciding by VOUT, as the DC/DC loop does, keeps the two from disagreeing in the last bit.
    private Comparator OnVout(Comparator comparator, LedChannel load)
    {
        double Vout(double level) => comparator.Pin == SensedPin.LedPin
            ? load.VoutAtPin(level)
            : load.VoutAtCurrent(level / conditions.Ohms(wiring.Model, wiring.Chip.Drivers.SetBy, channel));
        return comparator with { Trip = Vout(comparator.Trip), Release = Vout(comparator.Release) };
    }
}
