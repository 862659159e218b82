using Twin.Actors.Blocks;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Units;

/// <summary>What the blocks' states look like from outside at a moment. It asks no block anything.</summary>
internal readonly struct UnitStateBuilder(Wiring wiring, Stimulus bench, BlockStates blocks, long nowNs)
{
    /// <summary>Assumed: LEDs that draw under this share of their set current are dark.</summary>
    private const double DarkShare = 0.01;

    private Conditions Conditions => bench.Conditions;

    private ProtectionsState Protections => blocks.Protections;

    private Clock Clock => blocks.Oscillator.Clock;

    private double TjCelsius => blocks.Supply.Junction.At(nowNs, wiring.Device.Board.Thermal.Tau);

    public UnitState State(long seq)
    {
        var (control, duty) = (Protections.Control, Conditions.Pwm.Duty);
        var vout = blocks.DcDc.LitVolts(nowNs, control.Active ? Clock.Pwm : PwmWave.Low);
        var channels = ImmutableArray.CreateBuilder<ChannelState>(wiring.Chip.Drivers.Channels);
        var (mean, lit, full) = (0.0, 0.0, 0.0);
        for (var channel = 1; channel <= channels.Capacity; channel++)
        {
            var load = LedChannel.Of(wiring, Conditions, control, channel);
            var (gated, ungated) = (duty > 0 ? load.GatedAmperes(vout) : 0, load.UngatedAmperes(vout));
            var status = load.Path == StringPath.Unused ? ChannelStatus.Unused
                : control.LatchedChannels.Has(channel) || Protections.Mode == Mode.Latched ? ChannelStatus.Latched
                : control.LedsOn && duty > 0 ? ChannelStatus.On
                : ChannelStatus.Off;
            channels.Add(new ChannelState(channel, status, Math.Round(gated + ungated, 6), Math.Round(load.PinVolts(vout), 4)));
            (mean, lit) = (mean + (gated * duty) + ungated, lit + gated + ungated);
            full += status == ChannelStatus.Unused ? 0
                : LedChannel.SetAmperes(wiring.Device, wiring.Model.Value(wiring.Chip.Drivers.SetBy, channel) ?? 1, Conditions);
        }

        // A start that has stalled, as with c_ss shorted, is past the time in which darkness is normal.
        var starting = Protections.Mode == Mode.Sleeping
            || (Protections.Mode == Mode.Starting
                && blocks.DcDc.SoftStart is not { Phase: SoftStartPhase.Rising, VoltsPerSecond: 0 });
        var flagged = !Protections.Asserted.IsEmpty || control.LatchedChannels != 0 || Protections.Mode == Mode.Latched;
        return new UnitState
        {
            Chip = wiring.Chip.Name,
            Seq = seq,
            T = VirtualTime.ToSeconds(nowNs),
            Mode = Protections.Mode,
            Health = !starting && Conditions.En && duty > 0 && lit < DarkShare * full ? Health.Failed
                : flagged ? Health.Degraded
                : Health.Ok,
            Fail1 = Pin(FailPin.Fail1),
            Fail2 = Pin(FailPin.Fail2),
            Inputs = bench.Asked,
            Vcc = Math.Round(Conditions.Vcc.At(nowNs), 4),
            Vout = Math.Round(vout, 4),
            Tj = Math.Round(TjCelsius, 2),
            Fosc = Clock.Hertz,
            Brightness = full > 0 ? Math.Round(mean / full, 6) : 0,
            Channels = channels.MoveToImmutable(),
            Protections = Watches(),
            Faults = Conditions.Faults,
        };
    }

    public WaveformSample Sample(Probed rail)
    {
        var high = Clock.Pwm.IsHigh(nowNs);
        var channels = ImmutableArray.CreateBuilder<ChannelProbe>(wiring.Chip.Drivers.Channels);
        for (var channel = 1; channel <= channels.Capacity; channel++)
        {
            var load = LedChannel.Of(wiring, Conditions, Protections.Control, channel);
            load = high ? load : load with { SinkAmperes = 0 };
            channels.Add(
                new ChannelProbe(load.GatedAmperes(rail.Vout) + load.UngatedAmperes(rail.Vout), load.PinVolts(rail.Vout)));
        }

        return new WaveformSample(
            nowNs, Conditions.Vcc.At(nowNs), rail.Vout, rail.OvpPinVolts, rail.SsVolts, rail.CompVolts,
            rail.CoilAmperes, TjCelsius,
            Conditions.En, high, Pin(FailPin.Fail1), Pin(FailPin.Fail2), channels.MoveToImmutable(), rail.PeakAmperes);
    }

    private bool? Pin(FailPin pin) =>
        wiring.Chip.FailPins.ContainsKey(pin) ? Protections.Asserted.Any(change => change.Pin == pin) : null;

    private ImmutableArray<ProtectionState> Watches()
    {
        var (shown, tickedNs) = (ImmutableArray.CreateBuilder<ProtectionState>(), blocks.Oscillator.TickedNs);
        var watches = nowNs > tickedNs
            ? ProtectionCounters.Counted(Protections, wiring, ClockTick.Of(Clock, tickedNs, nowNs))
            : Protections.Watches;
        foreach (var watch in watches)
        {
            var rule = wiring.RuleOf(watch.Protection).Rule;
            var channel = watch.Phase == WatchPhase.Latched && rule.Then == ProtectionOutcome.LatchAll ? null : watch.ChannelOrNone();
            if (watch.Phase != WatchPhase.Counting)
            {
                shown.Add(new(watch.Protection, channel,
                    watch.Phase == WatchPhase.Latched ? ProtectionStatus.Latched : ProtectionStatus.Active));
            }
            else if (watch.Announced || !Clock.Pwm.Dimmed)
            {
                // The sleep counter runs between any two pulses; it is news only when no more are coming.
                var (count, limit) = (watch.Picoclocks / Clock.PicoclocksPerClock,
                    watch.Limit(rule.After, wiring.Device) / Clock.PicoclocksPerClock);
                shown.Add(new(watch.Protection, channel, ProtectionStatus.Counting, (int)count, (int)limit));
            }
        }

        return shown.DrainToImmutable();
    }
}
