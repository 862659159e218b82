using Twin.Actors.Chips;
using Twin.Actors.Readers.Chips;
using Twin.Actors.Units;
using Twin.Host.Alarms;
using Twin.Host.Dashboard.Shell;
using Twin.Host.Dashboard.Unit;
using Twin.Host.ReadModel;
using static Twin.Tests.Dashboard.DashboardStates;

namespace Twin.Tests.Dashboard;

/// <summary>What the dashboard makes of states and events, with no browser.</summary>
public sealed class DisplayTests
{
    private static readonly ProtectionState Ovp = new(Protection.Ovp, null, ProtectionStatus.Active);

    [Fact]
    public void A_latch_is_named_before_the_overvoltage_that_came_with_it()
    {
        var state = StateWith(
            Health.Degraded,
            Ovp,
            LatchedProtection(Protection.LedOpen, channel: 2),
            LatchedProtection(Protection.LedOpen, channel: 4));

        Assert.Equal("LED open on channels 2, 4", UnitProblem.Describe(state));
        Assert.Equal("Overvoltage (OVP)", UnitProblem.Describe(StateWith(Health.Degraded, Ovp)));
        Assert.Null(UnitProblem.Describe(Healthy));
    }

    [Fact]
    public void A_string_keeps_its_own_light_when_its_neighbour_is_dark()
    {
        // Three strings of four at 60 % duty.
        var channels = Healthy.Channels.SetItem(2, new ChannelState(3, ChannelStatus.Latched, Current: 0, Vpin: 7.4));
        var state = Healthy with { Brightness = 0.45, Channels = channels };

        var brightnesses = channels.Select(channel => StringBrightness.Calculate(state, channel) ?? -1);

        Assert.Equal([0.6, 0.6, 0, 0.6], brightnesses.Select(brightness => Math.Round(brightness, 9)));
        Assert.Null(StringBrightness.Calculate(state, new ChannelState(1, Status: null, Current: null, Vpin: null)));
    }

    [Fact]
    public void A_counter_fills_between_states_at_the_rate_of_the_clock_and_the_duty()
    {
        var rule = Assert.IsType<ProtectionRule>(ChipFile.Load("BD81A74").FindRule(Protection.LedShort));
        var counter = new ProtectionState(Protection.LedShort, Channel: 3, ProtectionStatus.Counting, Count: 1000, Limit: 32770);
        var counting = StateWith(Health.Ok, counter);
        var dimmed = counting with { Inputs = counting.Inputs with { Pwm = new Pwm(Frequency: 200, Duty: 0.01) } };

        // 300 kHz x 1 % x 2 s = 6000 clocks.
        Assert.Equal("7000 of 32770 clocks", ProtectionIndicator.Create(rule, dimmed, TimeSpan.FromSeconds(2)).Status);
        Assert.Equal(1, ProtectionIndicator.Create(rule, dimmed, TimeSpan.FromMinutes(1)).CounterFill);
    }

    [Fact]
    public void A_faults_time_span_runs_from_the_command_that_caused_it_to_the_latch()
    {
        UnitEvent[] history =
        [
            new CommandApplied(Inject: new Fault(FaultKind.LedShort) { Channel = 3 }) { Seq = 1, T = 5 },
            new Detected(Protection.LedShort, 3) { Seq = 2, T = 5.002 },
            new Latched(Protection.LedShort, 3, "its pin was high") { Seq = 3, T = 16 },
            new FailChanged(FailPin.Fail2, true) { Seq = 4, T = 16 },
            new Detected(Protection.Scp) { Seq = 5, T = 16.004 },
            new CommandApplied(Clear: Clearing.All) { Seq = 6, T = 20 },
            new Detected(Protection.PwmLow) { Seq = 7, T = 21 },
        ];

        Assert.Equal(new FaultTimeSpan(5, 16, "Channel 3 latched off: its pin was high"), FaultTimeSpan.FindLast(history));
        Assert.Null(FaultTimeSpan.FindLast(history[5..]));
    }

    [Fact]
    public void Thinning_a_waveform_keeps_a_glitch_of_one_sample()
    {
        const int GlitchNs = 12_345;
        var steady = new WaveformSample(
            AtNs: 0, Vcc: 12, Vout: 23, OvpPinVolts: 0, SsVolts: 0, CompVolts: 0, CoilAmperes: 0, TjCelsius: 25,
            En: true, Pwm: true, Fail1: false, Fail2: false, Channels: []);
        var samples = Enumerable.Range(0, WaveformReplayer.MaxSamples).Select(ns => steady with { AtNs = ns }).ToArray();
        samples[GlitchNs] = samples[GlitchNs] with { Vout = 40 };

        var kept = WaveformFigure.ThinToExtremes([.. samples], sample => sample.Vout).ToList();

        Assert.InRange(kept.Count, 2, 2000);
        Assert.Equal(GlitchNs, Assert.Single(kept, sample => sample.Vout == 40).AtNs);
    }

    [Fact]
    public void An_alarm_changes_when_a_unit_turns_unhealthy_worsens_or_recovers_and_not_on_a_heartbeat()
    {
        var degraded = StateWith(Health.Degraded, Ovp);

        Assert.True(HealthAlarmRules.MustChangeAlarm(Healthy, degraded));
        Assert.True(HealthAlarmRules.MustChangeAlarm(degraded, StateWith(Health.Failed, LatchedProtection(Protection.Scp))));
        Assert.True(HealthAlarmRules.MustChangeAlarm(degraded, Healthy));
        Assert.True(HealthAlarmRules.MustChangeAlarm(degraded, null));
        Assert.False(HealthAlarmRules.MustChangeAlarm(degraded, degraded with { T = 60 }));
        Assert.False(HealthAlarmRules.MustChangeAlarm(degraded, StateWith(Health.Degraded) with { Fail1 = true }));
        Assert.False(HealthAlarmRules.MustChangeAlarm(null, Healthy));
        Assert.False(HealthAlarmRules.MustChangeAlarm(null, StateWith(Health.Offline) with { Seq = 0 }));
    }

    [Theory]
    [InlineData("50", 0.5)]
    [InlineData("0.02 %", 0.0002)]
    public void The_duty_field_is_in_percent(string typed, double duty) =>
        Assert.Equal(duty, QuantityFormat.Duty.Parse(typed, "Duty"), 12);
}
