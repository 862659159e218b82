using Microsoft.Extensions.Time.Testing;
using Twin.Host.Alarms;
using Twin.Tests.ReadModel;
using Twin.Tests.Support;

namespace Twin.Tests.Alarms;

/// <summary>Rules as a fleet file gives them, tried on states in virtual time.</summary>
public sealed class AlarmRuleTests
{
    private static readonly UnitState Sound = SampleStates.Create("a") with
    {
        Labels = ImmutableSortedDictionary<string, string>.Empty.Add("site", "plant-1"),
        Mode = Mode.Running,
        Fail2 = true,
        Vout = 23.5,
        Brightness = 0.4,
        Channels =
        [
            new ChannelState(1, ChannelStatus.On, Current: 0.05, Vpin: 1),
            new ChannelState(2, ChannelStatus.On, Current: 0.04, Vpin: 4.2),
            new ChannelState(3, ChannelStatus.Unused, Current: 0, Vpin: 0),
        ],
    };

    private readonly FakeTimeProvider clock = new();

    [Theory]
    [InlineData("signal: vout, above: 23V", "vout is 23.5 V, above 23 V")]
    [InlineData("signal: vout, above: 23.5", null)]
    [InlineData("signal: vout, below: 24V, above: 30V", "vout is 23.5 V, below 24 V")]
    [InlineData("signal: vout, below: 20V, above: 30V", null)]
    [InlineData("signal: brightness, below: 50%", "brightness is 40 %, below 50 %")]
    [InlineData("signal: Inputs.Ambient, above: -10C", "ambient is 25 °C, above -10 °C")]
    [InlineData("signal: channels.2.vpin, above: 4V", "channels.2.vpin is 4.2 V, above 4 V")]
    [InlineData("signal: channels.1.vpin, above: 4V", null)]
    [InlineData("signal: channels.*.current, below: 45mA", "channels.2.current is 40 mA, below 45 mA")]
    [InlineData("signal: channels.*.current, below: 30mA", null)]
    [InlineData("signal: led_current, below: 0.1", "led_current is 90 mA, below 100 mA")]
    [InlineData("signal: tj, below: 200C", null)]
    [InlineData("signal: expected.vout, above: 1V", null)]
    [InlineData("signal: fail2, is: true", "fail2 is true")]
    [InlineData("signal: fail2, above: 0", "fail2 is true")]
    [InlineData("signal: mode, is: running", "mode is running")]
    [InlineData("signal: channels.*.status, is: latched", null)]
    public void A_rule_reads_its_signal(string when, string? message)
    {
        var evaluator = CreateEvaluator($"when: {{ {when} }}");

        Observe(evaluator, Sound);

        Assert.Equal(message, evaluator.Changes.OfType<RaiseAlarm>().SingleOrDefault()?.Message);
    }

    [Theory]
    [InlineData("labels: { site: plant-1 }, chip: bd81a74, source: simulated", 1)]
    [InlineData("labels: { site: plant-2 }", 0)]
    [InlineData("labels: { site: plant-1, line: 4 }", 0)]
    [InlineData("chip: BD9421", 0)]
    [InlineData("source: real", 0)]
    public void A_rule_applies_to_the_units_that_it_selects(string select, int alarmCount)
    {
        var evaluator = CreateEvaluator($"when: {{ signal: vout, above: 1V }}, select: {{ {select} }}");

        Observe(evaluator, Sound);

        Assert.Equal(alarmCount, evaluator.Changes.Count);
    }

    [Fact]
    public void A_dip_starts_the_delay_again_and_a_still_unit_falls_due()
    {
        var evaluator = CreateEvaluator("when: { signal: vout, above: 30V, for: 30s }");
        Observe(evaluator, Sound with { Vout = 31 }, thenSeconds: 20);
        Observe(evaluator, Sound with { Vout = 29 }, thenSeconds: 1);
        Observe(evaluator, Sound with { Vout = 31 }, thenSeconds: 29);
        Observe(evaluator, Sound with { Vout = 32 });
        Assert.Empty(evaluator.ListDueUnits());
        Assert.Empty(evaluator.Changes);

        clock.Advance(TimeSpan.FromSeconds(1));
        Assert.Equal(["a"], evaluator.ListDueUnits());
        Observe(evaluator, Sound with { Vout = 32 });

        Assert.Equal("vout is 32 V, above 30 V for 30 s", Assert.IsType<RaiseAlarm>(Assert.Single(evaluator.Changes)).Message);
        Assert.Empty(evaluator.ListDueUnits());
    }

    [Fact]
    public void Noise_within_the_hysteresis_and_a_lost_reading_leave_one_alarm()
    {
        var evaluator = CreateEvaluator("when: { signal: vout, above: 30V, hysteresis: 2V }");
        foreach (var vout in new double?[] { 29, 30.1, 29.9, 30.1, null, 28.1, 31 })
        {
            Observe(evaluator, Sound with { Vout = vout });
        }

        Assert.Single(evaluator.Changes);
        Observe(evaluator, Sound with { Vout = 28 });
        Assert.IsType<ClearAlarm>(evaluator.Changes.Last());
    }

    [Fact]
    public void An_offline_units_old_reading_raises_nothing()
    {
        var evaluator = CreateEvaluator("when: { signal: vout, above: 1V }");

        Observe(evaluator, Sound with { Health = Health.Offline });

        Assert.Equal(UnitAlarm.HealthName, Assert.Single(evaluator.Changes).Key.Name);
    }

    [Theory]
    [InlineData("{ name: x, when: { signal: ambeint, above: 1 } }", "alarms.1.when.signal", "did you mean 'ambient'")]
    [InlineData("{ name: x, when: { signal: channels.9.vpin, above: 1 } }", "alarms.1.when.signal", "N is 1 to 6")]
    [InlineData("{ name: x, when: { signal: ambient, above: 80V } }", "alarms.1.when.above", "80V")]
    [InlineData("{ name: x, when: { signal: brightness, below: 50 } }", "alarms.1.when.below", "Did you mean 50%?")]
    [InlineData("{ name: x, when: { signal: vout } }", "alarms.1.when", "give 'above' or 'below'")]
    [InlineData("{ name: x, when: { signal: vout, above: 1, below: 2 } }", "alarms.1.when", "every reading")]
    [InlineData("{ name: x, when: { signal: vout, above: 2, below: 1, hysteresis: 1 } }", "hysteresis", "never clear")]
    [InlineData("{ name: x, when: { signal: vout, above: 1, for: -1s } }", "alarms.1.when.for", "not possible")]
    [InlineData("{ name: x, when: { signal: mode, above: 1 } }", "alarms.1.when", "give 'is'")]
    [InlineData("{ name: x, when: { signal: fail1, is: low } }", "alarms.1.when.is", "true or false")]
    [InlineData("{ name: x, when: { signal: vout, above: 1 }, severity: warnign }", "alarms.1.severity", "warning")]
    [InlineData("{ name: x, when: { signal: vout, above: 1 }, select: { chip: BD1 } }", "alarms.1.select.chip", "not known")]
    [InlineData("{ name: a/b, when: { signal: vout, above: 1 } }", "alarms.1.name", "will not do")]
    [InlineData("{ name: health, when: { signal: vout, above: 1 } }", "alarms.1.name", "own alarm")]
    public void A_mistake_is_refused_with_its_place_and_cause(string rule, string place, string cause) =>
        InputAssert.IsRefused(() => AlarmRig.ReadSettings($"alarms:\n  - {rule}"), "fleet.yaml:2: ", place, cause);

    private AlarmEvaluator CreateEvaluator(string rule) =>
        new(AlarmRig.ReadSettings($"alarms: [{{ name: x, {rule} }}]").Rules, clock);

    private void Observe(AlarmEvaluator evaluator, UnitState state, int thenSeconds = 0)
    {
        evaluator.Observe(new ObservedState("a", state, clock.GetTimestamp(), clock.GetUtcNow().UtcDateTime));
        clock.Advance(TimeSpan.FromSeconds(thenSeconds));
    }
}
