using Twin.Actors.Blocks;
using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Units;

/// <summary>Builds what a unit shows outside, its state or a waveform sample, from its blocks' states alone.</summary>
internal readonly struct UnitStateBuilder(Wiring wiring, Stimulus stimulus, BlockStates blocks, long nowNs)
{
    // How many decimals the published state has.
    private const int AmpereDecimals = 6;
    private const int VoltDecimals = 4;
    private const int CelsiusDecimals = 2;
    private const int BrightnessDecimals = 6;

    private Conditions Conditions => stimulus.Conditions;

    private ProtectionsState Protections => blocks.Protections;

    private Control Control => blocks.Protections.Control;

    private Clock Clock => blocks.Oscillator.Clock;

    private double Duty => Conditions.Pwm.Duty;

    private double VoutAtPwmHigh => blocks.DcDc.VoutAtPwmHigh(nowNs, IsBetweenPulses);

    private bool IsBetweenPulses => Control.Active && Clock.IsPulsing && !Clock.Pwm.IsHigh(nowNs);

    private double TjCelsius => blocks.Supply.Junction.CelsiusAt(nowNs, wiring.Device.Board.Thermal.Tau);

    /// <summary>The unit's state, with VOUT and the channels as they are while PWM is high.</summary>
    public UnitState BuildState(long seq, LightHistory history, Life? life)
    {
        var vout = VoutAtPwmHigh;
        var channels = BuildChannels(vout, out var totals);

        // Brightness is the mean LED current over a PWM period, as a share of the set current.
        var brightness = totals.SetAmperes > 0 ? totals.MeanAmperes / totals.SetAmperes : 0;
        return new UnitState
        {
            Chip = wiring.Chip.Name,
            Seq = seq,
            T = VirtualTime.ToSeconds(nowNs),
            Mode = Protections.Mode,
            Health = new HealthJudge(Conditions, blocks, history, nowNs).Judge(totals.Light),
            Fail1 = IsAsserted(FailPin.Fail1),
            Fail2 = IsAsserted(FailPin.Fail2),
            Pins = new FailPinReader(wiring, Conditions, Protections).Read(nowNs),
            Inputs = stimulus.RequestedInputs,
            Vcc = Math.Round(Conditions.Vcc.VoltsAt(nowNs), VoltDecimals),
            Vout = Math.Round(vout, VoltDecimals),
            Tj = Math.Round(TjCelsius, CelsiusDecimals),
            Fosc = Clock.Hertz,
            Brightness = Math.Round(brightness, BrightnessDecimals),
            Life = life,
            Channels = channels,
            Protections = BuildProtections(),
            Faults = Conditions.Faults,
        };
    }

    /// <summary>Whether the light is all that is asked for at this moment.</summary>
    public bool IsLightAsAsked()
    {
        BuildChannels(VoutAtPwmHigh, out var totals);
        return new HealthJudge(Conditions, blocks, history: default, nowNs).IsAsAsked(totals.Light);
    }

    public WaveformSample BuildSample(ProbeReading rail)
    {
        var isPwmHigh = Clock.Pwm.IsHigh(nowNs);
        var channelCount = wiring.Chip.Drivers.Channels;
        var channels = ImmutableArray.CreateBuilder<ChannelProbe>(channelCount);
        for (var channel = 1; channel <= channelCount; channel++)
        {
            var load = CreateLoad(channel);
            if (!isPwmHigh)
            {
                load = load.WithSinkOff();
            }

            var amperes = load.GatedAmperes(rail.Vout) + load.UngatedAmperes(rail.Vout);
            channels.Add(new ChannelProbe(amperes, load.PinVolts(rail.Vout)));
        }

        return new WaveformSample(
            nowNs,
            Vcc: Conditions.Vcc.VoltsAt(nowNs),
            rail.Vout,
            rail.OvpPinVolts,
            rail.SsVolts,
            rail.CompVolts,
            rail.CoilAmperes,
            TjCelsius,
            Conditions.En,
            Pwm: isPwmHigh,
            Fail1: IsAsserted(FailPin.Fail1),
            Fail2: IsAsserted(FailPin.Fail2),
            channels.MoveToImmutable(),
            rail.PeakAmperes);
    }

    private ImmutableArray<ChannelState> BuildChannels(double vout, out LedCurrentTotals totals)
    {
        var channelCount = wiring.Chip.Drivers.Channels;
        var channels = ImmutableArray.CreateBuilder<ChannelState>(channelCount);
        totals = default;
        for (var channel = 1; channel <= channelCount; channel++)
        {
            var load = CreateLoad(channel);
            var status = FindStatus(channel, load);
            var gatedAmperes = Duty > 0 ? load.GatedAmperes(vout) : 0;
            var ungatedAmperes = load.UngatedAmperes(vout);
            var shownAmperes = Math.Round(gatedAmperes + ungatedAmperes, AmpereDecimals);
            channels.Add(new ChannelState(channel, status, shownAmperes, Math.Round(load.PinVolts(vout), VoltDecimals)));

            var setAmperes = status == ChannelStatus.Unused ? 0 : SetAmperesWithoutFaults(channel);
            var isFitted = channel <= wiring.Device.Board.Leds.Strings;
            var isDim = isFitted && gatedAmperes + ungatedAmperes < LightOutput.DimShare * setAmperes;
            totals = new LedCurrentTotals(
                MeanAmperes: totals.MeanAmperes + (gatedAmperes * Duty) + ungatedAmperes,
                PwmHighAmperes: totals.PwmHighAmperes + gatedAmperes + ungatedAmperes,
                SetAmperes: totals.SetAmperes + setAmperes,
                IsAnyStringDim: totals.IsAnyStringDim || isDim);
        }

        return channels.MoveToImmutable();
    }

    private LedChannel CreateLoad(int channel) =>
        LedChannel.Create(wiring, Conditions, Control, channel, blocks.Channels[channel - 1].WarmingCelsius);

    private double SetAmperesWithoutFaults(int channel)
    {
        var settingOhms = wiring.Model.GetPartValue(wiring.Chip.Drivers.SetBy, channel) ?? 1;
        return LedChannel.SetCurrentAmperes(wiring.Device, settingOhms, Conditions);
    }

    private ChannelStatus FindStatus(int channel, LedChannel load)
    {
        if (load.Path == StringPath.Unused)
        {
            return ChannelStatus.Unused;
        }

        if (Control.LatchedChannels.Has(channel) || Protections.Mode == Mode.Latched)
        {
            return ChannelStatus.Latched;
        }

        return Control.LedsOn && Duty > 0 ? ChannelStatus.On : ChannelStatus.Off;
    }

    /// <summary>Null on a chip without the pin.</summary>
    private bool? IsAsserted(FailPin pin)
    {
        if (!wiring.Chip.FailPins.ContainsKey(pin))
        {
            return null;
        }

        return Protections.AssertedPins.Any(assertion => assertion.Pin == pin);
    }

    private ImmutableArray<ProtectionState> BuildProtections()
    {
        // The counters are ticked only when something acts, so their counts may be behind this moment.
        var watches = Protections.Watches;
        var tickedNs = blocks.Oscillator.TickedNs;
        if (nowNs > tickedNs)
        {
            watches = ProtectionCounters.CountTick(Protections, wiring, ClockTick.Between(Clock, tickedNs, nowNs));
        }

        var shown = ImmutableArray.CreateBuilder<ProtectionState>();
        foreach (var watch in watches)
        {
            // The sleep counter runs between any two pulses. It is worth showing only when no more are coming.
            var isCountingBetweenPulses = watch.Phase == WatchPhase.Counting && !watch.Announced && Clock.IsPulsing;
            if (!isCountingBetweenPulses)
            {
                shown.Add(BuildProtection(watch));
            }
        }

        return shown.DrainToImmutable();
    }

    private ProtectionState BuildProtection(ProtectionWatch watch)
    {
        var rule = wiring.GetRule(watch.Protection).Rule;
        switch (watch.Phase)
        {
            case WatchPhase.Latched:
                var latchedChannel = rule.Then == ProtectionOutcome.LatchAll ? null : watch.ChannelOrNull();
                return new ProtectionState(watch.Protection, latchedChannel, ProtectionStatus.Latched);
            case WatchPhase.Counting:
                var count = (int)(watch.Picoclocks / Clock.PicoclocksPerClock);
                var limit = (int)(watch.LimitPicoclocks(rule.After, wiring.Device) / Clock.PicoclocksPerClock);
                return new ProtectionState(watch.Protection, watch.ChannelOrNull(), ProtectionStatus.Counting, count, limit);
            default:
                return new ProtectionState(watch.Protection, watch.ChannelOrNull(), ProtectionStatus.Active);
        }
    }

    /// <summary>All channels' current together: over a PWM period, while PWM is high, and as the board sets it.</summary>
    private readonly record struct LedCurrentTotals(
        double MeanAmperes, double PwmHighAmperes, double SetAmperes, bool IsAnyStringDim)
    {
        public LightOutput Light => new(IsDark: PwmHighAmperes < LightOutput.DarkShare * SetAmperes, IsAnyStringDim);
    }
}
