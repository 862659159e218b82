using Twin.Actors.Chips;
using Twin.Actors.Units;
using Twin.Host.Alarms;
using Twin.Host.Dashboard.Shell;
using Twin.Host.Dashboard.Unit;
using Twin.Host.Formats.Chips;
using Twin.Host.ReadModel;
using static Twin.Tests.Dashboard.States;

namespace Twin.Tests.Dashboard;

/// <summary>What the dashboard makes of states and events, with no browser.</summary>
public sealed class DisplayTests
{
    private static readonly ProtectionState Ovp = new(Protection.Ovp, null, ProtectionStatus.Active);

    [Fact]
    public void A_latch_is_named_before_the_overvoltage_that_came_with_it()
    {
        var state = Showing(Health.Degraded, Ovp, Latched(Protection.LedOpen, 2), Latched(Protection.LedOpen, 4));

        Assert.Equal("LED open on channels 2, 4", UnitProblem.Of(state));
        Assert.Equal("Overvoltage (OVP)", UnitProblem.Of(Showing(Health.Degraded, Ovp)));
        Assert.Null(UnitProblem.Of(Healthy));
    }

    [Fact]
    public void A_string_keeps_its_own_light_when_its_neighbour_is_dark()
    {
        // Three strings of four at 60 % duty.
        var channels = Healthy.Channels.SetItem(2, new ChannelState(3, ChannelStatus.Latched, 0, 7.4));
        var state = Healthy with { Brightness = 0.45, Channels = channels };

        Assert.Equal([0.6, 0.6, 0, 0.6], channels.Select(channel => Math.Round(Light.Of(state, channel) ?? -1, 9)));
        Assert.Null(Light.Of(state, new ChannelState(1, null, null, null)));
    }

    [Fact]
    public void A_counter_fills_between_states_at_the_rate_of_the_clock_and_the_duty()
    {
        var rule = Assert.IsType<ProtectionRule>(ChipFile.Load("BD81A74").RuleOf(Protection.LedShort));
        var counting = Showing(Health.Ok, new ProtectionState(Protection.LedShort, 3, ProtectionStatus.Counting, 1000, 32770));
        var dimmed = counting with { Inputs = counting.Inputs with { Pwm = new Pwm(200, 0.01) } };

        // 300 kHz x 1 % x 2 s = 6000 clocks.
        Assert.Equal("7000 of 32770 clocks", Guard.Of(rule, dimmed, TimeSpan.FromSeconds(2)).Status);
        Assert.Equal(1, Guard.Of(rule, dimmed, TimeSpan.FromMinutes(1)).Fill);
    }

    [Fact]
    public void An_episode_runs_from_the_command_that_caused_it_to_the_latch()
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

        Assert.Equal(new Episode(5, 16, "Channel 3 latched off: its pin was high"), Episode.LastIn(history));
        Assert.Null(Episode.LastIn(history[5..]));
    }

    [Fact]
    public void Thinning_a_waveform_keeps_a_glitch_of_one_sample()
    {
        var samples = Enumerable.Range(0, Replays.MostSamples)
            .Select(at => new WaveformSample(at, 12, at == 12_345 ? 40 : 23, 0, 0, 0, 0, 25, true, true, false, false, []));

        var kept = WaveformFigure.Envelope([.. samples], sample => sample.Vout).ToList();

        Assert.InRange(kept.Count, 2, 2000);
        Assert.Equal(12_345, Assert.Single(kept, sample => sample.Vout == 40).AtNs);
    }

    [Fact]
    public void An_alarm_changes_when_a_spell_begins_worsens_or_ends_and_not_on_a_heartbeat()
    {
        var degraded = Showing(Health.Degraded, Ovp);

        Assert.True(HealthAlarmRules.Changes(Healthy, degraded));
        Assert.True(HealthAlarmRules.Changes(degraded, Showing(Health.Failed, Latched(Protection.Scp))));
        Assert.True(HealthAlarmRules.Changes(degraded, Healthy));
        Assert.True(HealthAlarmRules.Changes(degraded, null));
        Assert.False(HealthAlarmRules.Changes(degraded, degraded with { T = 60 }));
        Assert.False(HealthAlarmRules.Changes(degraded, Showing(Health.Degraded) with { Fail1 = true }));
        Assert.False(HealthAlarmRules.Changes(null, Healthy));
        Assert.False(HealthAlarmRules.Changes(null, Showing(Health.Offline) with { Seq = 0 }));
    }

    [Theory]
    [InlineData("50", 0.5)]
    [InlineData("0.02 %", 0.0002)]
    public void The_duty_field_is_in_percent(string typed, double duty) => Assert.Equal(duty, Scale.Duty.Read(typed, "Duty"), 12);
}
