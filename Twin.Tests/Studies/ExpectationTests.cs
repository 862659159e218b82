using Twin.Actors.Studies.Scenarios;
using Twin.Tests.Support;

namespace Twin.Tests.Studies;

/// <summary>Expectations against a record written by hand, with no unit behind it.</summary>
public sealed class ExpectationTests
{
    [Theory]
    [InlineData("event: { type: latched, protection: led-short, channel: 3 }, between: [300ms, 310ms]")]
    [InlineData("event: { type: latched }, between: [309.25ms, 309.25ms]")]
    [InlineData("event: { Type: FAIL, pin: fail2, asserted: yes }")]
    [InlineData("event: { channel: [2, 4] }")]
    [InlineData("event: mode")]
    [InlineData("never: { type: latched, channel: null }")]
    [InlineData("never: { type: fail }, between: [0, 309ms]")]
    [InlineData("state: { mode: running, fail1: null, vout: [23V, 23.4V], brightness: 75% }")]
    [InlineData("state: { channels.2.status: latched, channels: { 1: { current: 50mA } }, inputs.pwm.duty: 1 }")]
    [InlineData("state: { faults: [], protections: [{ protection: led-short, status: latched }] }")]
    public void It_holds(string expectation) => Assert.True(Evaluate(expectation).Passed);

    [Theory]
    [InlineData("event: latched, between: [0, 309ms]", "it came 250 µs too late, at 309.25 ms: Channel 3 latched off: LED short")]
    [InlineData("event: latched, between: [310ms, 1s]", "it came 750 µs too early, at 309.25 ms")]
    [InlineData("event: { type: latched, channel: 2 }", "there was none; the nearest was at 309.25 ms: Channel 3 latched off")]
    [InlineData(
        "event: { type: released, protection: led-short }, between: [0, 250ms]", "the nearest was at 200 ms: LED short detected")]
    [InlineData("event: warning", "there was nothing like it; the last event was at 309.25 ms: FAIL2 asserted")]
    [InlineData("never: { type: fail }", "at 309.25 ms: FAIL2 asserted")]
    [InlineData("state: { mode: running, vout: [1V, 2V], fail2: false }", "vout is 23.4 V, fail2 is true")]
    [InlineData("state: { fail1: false }", "fail1 is null")]
    [InlineData("state: { faults.1.fault: led-open }", "faults.1.fault is absent")]
    [InlineData("state: { protections: [] }", """protections is [{"protection":"led-short""")]
    public void It_fails_and_says_what_came_nearest(string expectation, string found)
    {
        var result = Evaluate(expectation);

        Assert.False(result.Passed);
        Assert.Contains(found, result.Explain());
    }

    [Fact]
    public void It_says_what_was_expected() => Assert.Equal(
        "no fail event { pin: FAIL1 } between 1 ms and 2.5 ms",
        Evaluate("never: { type: fail, pin: fail1 }, between: [0.001, 2500us]").Expectation.Describe());

    private static ExpectationResult Evaluate(string expectation)
    {
        var scenario = TestScenarios.Read($"board: bd81a74-reference\nduration: 400ms\nexpect: [{{ {expectation} }}]");
        var run = new RunRecord();
        run.Events.AddRange(
            new ModeChanged(Mode.Running) { T = 0.066 },
            new Detected(Protection.LedShort, 3) { T = 0.2 },
            new Latched(Protection.LedShort, 3) { T = 0.30925 },
            new FailChanged(FailPin.Fail2, Asserted: true) { T = 0.30925 });
        run.StatesByNs[scenario.EndNs] = new UnitState
        {
            Chip = "BD81A74",
            Mode = Mode.Running,
            Fail2 = true,
            Vout = 23.4,
            Brightness = 0.75,
            Inputs = scenario.Begin.Inputs,
            Channels = [new(1, ChannelStatus.On, 0.050000000000000006, 1), new(2, ChannelStatus.Latched, 0, 4.3)],
            Protections = [new(Protection.LedShort, 3, ProtectionStatus.Latched)],
            Faults = [],
        };
        return scenario.Expectations[0].Evaluate(run);
    }
}
