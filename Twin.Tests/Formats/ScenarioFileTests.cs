using Twin.Actors.Chips;
using Twin.Actors.Fleets;
using Twin.Actors.Readers.Boards;
using Twin.Actors.Units;
using Twin.Host.Formats.Scenarios;
using Twin.Tests.Support;

namespace Twin.Tests.Formats;

/// <summary>Reading scenarios, and writing a unit's history as one.</summary>
public sealed class ScenarioFileTests
{
    private const string BoardAndDuration = "board: bd81a74-reference\nduration: 400ms\n";

    [Theory]
    [InlineData("Twin.Tests/Cases")]
    [InlineData("Twin.Tests/Spice")]
    public void The_reference_scenarios_read(string folder)
    {
        var scenarios = Directory.GetFiles(Repo.PathTo(folder), "*.yaml").Select(ScenarioFile.Load).ToList();

        Assert.NotEmpty(scenarios);
        Assert.All(scenarios, scenario => Assert.True(scenario.EndNs > 0));
    }

    [Fact]
    public void Steps_are_put_in_order_of_time_and_else_stay_as_written()
    {
        var scenario = TestScenarios.Read(
            BoardAndDuration
            + "steps: [{ at: 2ms, set: { vcc: 3 } }, { at: 1ms, set: { vcc: 2 } }, { at: 1ms, set: { vcc: 1 } }]");

        Assert.Equal(
            [(1_000_000, 2), (1_000_000, 1), (2_000_000, 3)],
            scenario.Steps.Select(step => (step.AtNs, step.Command.Set?.Vcc)));
    }

    [Theory]
    [InlineData("steps: [{ set: { vcc: 9V } }]", "steps.1: 'at' is missing")]
    [InlineData("steps: [{ at: 1s, set: { vcc: 9V } }]", "steps.1.at: 1 s is after the run's end at 400 ms")]
    [InlineData("steps: [{ at: 0, set: { pwm: { duty: 50 } } }]", "steps.1.set.pwm.duty: '50' is not possible")]
    [InlineData(
        "steps: [{ at: 0, inject: { fault: led-open, channel: 5 } }]", "steps.1.inject.channel: BD81A74 has channels 1 to 4")]
    [InlineData("steps: [{ at: 0, inject: { fault: part-open, part: r_cl } }]", "steps.1.inject.part: this board has no r_cl")]
    [InlineData("steps: [{ at: 0, play: { file: absent.csv } }]", "steps.1.play.file: no such file")]
    [InlineData("expects: []", "expects: unknown key; did you mean 'expect'?")]
    [InlineData("expect: [{ between: [0, 1] }]", "expect.1: an expectation is one of")]
    [InlineData(
        "expect: [{ never: { type: lached } }]", "expect.1.never.type: 'lached' is no type of event; did you mean 'latched'?")]
    [InlineData("expect: [{ never: { type: latched, pin: FAIL1 } }]", "expect.1.never.pin: unknown key")]
    [InlineData(
        "expect: [{ never: { protection: led-shrt } }]",
        "expect.1.never.protection: 'led-shrt' is not known; did you mean 'led-short'?")]
    [InlineData("expect: [{ never: { channel: 5 } }]", "expect.1.never.channel: expected a whole number from 1 to 4")]
    [InlineData("expect: [{ never: fail, between: [1s, 2s] }]", "expect.1.between.1: 1 s is after the run's end")]
    [InlineData("expect: [{ event: fail, between: [2ms, 1ms] }]", "expect.1.between: the first time is after the second")]
    [InlineData("expect: [{ state: {} }]", "expect.1.state: name at least one field")]
    [InlineData("expect: [{ state: { vot: 1V } }]", "expect.1.state.vot: unknown key; did you mean 'vout'?")]
    [InlineData("expect: [{ state: { vout: [2V, 1V] } }]", "expect.1.state.vout: a range is [low, high]")]
    [InlineData("expect: [{ state: { vout: [1A, 2A] } }]", "expect.1.state.vout.1: '1A' has the wrong unit")]
    [InlineData(
        "expect: [{ state: { channels.0.status: on } }]", "expect.1.state.channels.0.status: expected a number from 1 to 4")]
    [InlineData("expect: [{ state: { mode: off }, at: 1s }]", "expect.1.at: 1 s is after the run's end")]
    public void A_mistake_is_refused_with_its_line_and_key(string line, string message) =>
        InputAssert.IsRefused(() => TestScenarios.Read(BoardAndDuration + line), $"scenario.yaml:3: {message}");

    [Fact]
    public void Only_faults_that_are_active_together_count_towards_the_limit()
    {
        string[] kinds = ["led-open", "led-short", "led-gnd-short", "vf-drift, volts: 1"];
        var board = BoardFile.Load("bd9421-reference");
        var stringFaults = Enumerable.Range(1, 6).SelectMany(channel => kinds.Select(kind => $"{kind}, channel: {channel}"));
        var partFaults = board.Board.Parts.Keys.Select(part => $"part-open, part: {part.Wire()}");
        var faults = stringFaults.Concat(partFaults).ToList();

        string OneFaultEachMs(string lasting)
        {
            var steps = faults.Select((fault, ms) => $"- {{ at: {ms}ms, inject: {{ fault: {fault} }}, for: {lasting} }}\n");
            return "board: bd9421-reference\nduration: 1s\nsteps:\n" + string.Concat(steps);
        }

        Assert.Equal(faults.Count, TestScenarios.Read(OneFaultEachMs(lasting: "5ms")).Steps.Length);
        InputAssert.IsRefused(
            () => TestScenarios.Read(OneFaultEachMs(lasting: "1s")), "steps.33.inject: a unit holds at most 32 faults");
    }

    [Fact]
    public async Task A_history_replays_to_the_same_events_to_the_nanosecond()
    {
        var model = BoardFile.Read(
            Document.Parse("{ base: bd81a74-reference, overrides: { led-short.after.clocks: 1000 } }", "f"), folder: null);
        var device = new Device(model, Variation.FromSeed(ulong.MaxValue - 1));

        // The seed, the times and the duty all need more digits than a careless writer would keep.
        const long YearNs = 31_557_600_000_000_001;
        var begin =
            new BeginUnit(device, model.DefaultInputs with { Vcc = 13.7, Pwm = new Pwm(333.3, 1 / 3.0) }, YearNs, Seq: 41);
        var shorted =
            new UnitCommand { Id = "say \"é\"", Inject = new Fault(FaultKind.LedShort) { Channel = 2, Leds = 3 }, For = 0.05 };
        ImmutableArray<TimedCommand> commands =
        [
            new(YearNs, new UnitCommand { Inject = new Fault(FaultKind.VfDrift) { Channel = 1, Volts = -0.25 } }),
            new(YearNs + 100_000_007, shorted, RaisesEvent: true),
            new(YearNs + 170_000_003, new UnitCommand { Set = new InputChange { Vcc = 2 }, Ramp = 0.0123 }, RaisesEvent: true),
        ];
        var history = new UnitReplay(new UnitDefinition("unit-1", device), begin, commands, YearNs + 200_000_000);
        using var live = TestScenarios.Engine.Begin(begin);
        var original = await live.AdvanceAsync(new Advance(history.NowNs) { Commands = commands });

        var replay = await TestScenarios.RunAsync(ScenarioFile.Write(history));

        Assert.Equal(commands.ToList(), replay.Scenario.Steps);
        Assert.Contains(original.Events, unitEvent => unitEvent is Latched { Channel: 2 });
        Assert.Equal(TwinJson.ToText(original.Events), TwinJson.ToText(replay.Events));
        Assert.Equal(TwinJson.ToText(original.State), TwinJson.ToText(replay.FinalState));
    }
}
