using Twin.Actors.Circuit;
using Twin.Actors.Fleets;
using Twin.Actors.Fleets.Live;
using Twin.Actors.Readers.Boards;
using Twin.Actors.Studies.Scenarios;
using Twin.Actors.Units;
using Twin.Host.Formats.Scenarios;
using Twin.Tests.Support;
using Twin.Tests.Units;

namespace Twin.Tests.Fleets;

/// <summary>A unit whose time moves only on <c>advance</c>.</summary>
public sealed class SteppedUnitTests
{
    private const string Stepped = "groups: [{ name: unit, board: bd81a74-reference, clock: stepped }]";
    private const string UntilFail = """{ "id": "s1", "advance": "500ms", "until": "fail" }""";

    /// <summary>The short is seen at once, and 32770 clocks at 300 kHz are 109.233334 ms.</summary>
    [Fact]
    public async Task It_waits_stops_at_a_FAIL_pin_and_repeats_its_reply_after_a_crash()
    {
        await using var rig = await FleetRig.CreateAndStartAsync(Stepped);
        rig.AdvanceClock(TimeSpan.FromSeconds(3));
        Assert.Equal(0, (await rig.GetStateAsync()).T);
        await StepAsync(rig, """{ "advance": "200ms" }""");
        await StepAsync(rig, FleetRig.ShortTwoLeds);

        var replies = await Task.WhenAll(StepAsync(rig, UntilFail), StepAsync(rig, UntilFail));
        await StepAsync(rig, """{ "advance": "1ns" }""");
        await rig.StartAsync(Stepped);
        var afterCrash = await StepAsync(rig, UntilFail);

        Assert.Equal(0.309233334, replies[0].State?.T);
        Assert.Equal(new PinLevels { Fail1 = PinLevel.High, Fail2 = PinLevel.Low }, replies[0].State?.Pins);
        Assert.Equal(["latched", "fail"], replies[0].Events?.Select(raised => raised.Kind));
        Assert.Equal(TwinJson.ToText(replies[0]), TwinJson.ToText(replies[1]));
        Assert.Equal(TwinJson.ToText(replies[0]), TwinJson.ToText(afterCrash));
        Assert.Equal(0.309233335, (await rig.GetStateAsync()).T);
    }

    /// <summary>Each run is cut at random, some of its steps stop at FAIL pins, and the service crashes in some.</summary>
    [Fact]
    public async Task However_time_is_sliced_the_events_are_those_of_the_scenario()
    {
        await using var rig = await FleetRig.CreateAndStartAsync("groups: []");
        foreach (var seed in RandomRun.Seeds(usualCount: 16))
        {
            var random = new Random(seed);
            var run = DrawRun(seed, random);
            var id = $"run-{seed}";
            await rig.Fleet.PutAsync(new UnitDefinition(id, run.Device) { Clock = UnitClock.Stepped });
            List<UnitEvent> replied = [];
            List<TimedCommand> taken = [];
            var nowNs = 0L;
            foreach (var timed in run.Commands)
            {
                nowNs = await AdvanceInSlicesAsync(rig, id, nowNs, timed.AtNs, random, replied);
                if (await rig.Fleet.SendCommandAsync(id, timed.Command) is { Reply.Events: { } events })
                {
                    replied.AddRange(events);
                    taken.Add(timed with { RaisesEvent = true });
                }

                if (seed % 8 == 0 && timed == run.Commands[0])
                {
                    await rig.StartAsync("groups: []");
                }
            }

            await AdvanceInSlicesAsync(rig, id, nowNs, run.UntilNs, random, replied);

            using var whole = TestScenarios.Engine.Begin(run.Device);
            var expected = await whole.AdvanceAsync(new Advance(run.UntilNs) { Commands = [.. taken] });
            Assert.Equal(Describe(expected.Events), Describe(replied));
            Assert.Equal(Describe(expected.Events), Describe(await rig.ReadHistoryAsync(id)));
            Assert.Equal(Describe(expected.Events), Describe(await RunExportAsync(rig, id)));
        }
    }

    [Fact]
    public async Task Random_faults_and_timed_commands_follow_the_units_own_time()
    {
        const string Ageing = "{ board: bd81a74-reference, clock: stepped, faults_per_hour: 7200 }";
        const string Timed = """{ "inject": { "fault": "vf-drift", "channel": 1, "volts": 0.1 }, "for": "50ms" }""";
        await using var rig = await FleetRig.CreateAndStartAsync(Stepped);
        var definition = FleetRig.ParseDefinition("at-once", Ageing);
        await rig.Fleet.PutAsync(definition);
        await rig.Fleet.PutAsync(definition with { Id = "in-steps" });

        await StepAsync(rig, Timed);
        await StepAsync(rig, """{ "set": { "vcc": 10 }, "ramp": "100ms" }""");
        rig.AdvanceClock(TimeSpan.FromSeconds(3));
        var during = await StepAsync(rig, """{ "advance": "25ms" }""");
        var after = await StepAsync(rig, """{ "advance": "25ms" }""");
        var atOnce = await StepAsync(rig, """{ "advance": "3s" }""", "at-once");
        for (var i = 0; i < 10; i++)
        {
            await StepAsync(rig, """{ "advance": "300ms" }""", "in-steps");
        }

        Assert.Equal((11.5, 1), (during.State?.Vcc, during.State?.Faults.Length));
        Assert.Equal((11.0, 0), (after.State?.Vcc, after.State?.Faults.Length));
        var events = await rig.ReadHistoryAsync("at-once");
        Assert.NotEmpty(events.OfType<CommandApplied>());
        Assert.Equal(3, atOnce.State?.T);
        Assert.Equal(Describe(events), Describe(await rig.ReadHistoryAsync("in-steps")));
        Assert.Equal(Describe(events), Describe(await RunExportAsync(rig, "at-once")));
    }

    /// <summary>With r_ovp_top this low, OVP trips under the LEDs' voltage for ever: at least two events a second.</summary>
    [Fact]
    public async Task A_long_advance_has_a_bounded_reply_and_one_past_the_limit_moves_nothing()
    {
        const string Hiccup = """{ "inject": { "fault": "part-drift", "part": "r_ovp_top", "value": "208k" }, "advance": 300 }""";
        await using var rig = await FleetRig.CreateAndStartAsync(Stepped);
        var year = await StepAsync(rig, """{ "advance": 31536000 }""");

        var reply = await StepAsync(rig, Hiccup);
        var refused = await rig.SendAsync("""{ "advance": 86400 }""");
        var next = await StepAsync(rig, """{ "advance": 1 }""");

        Assert.Equal(StepRun.MaxEventsInReply, reply.Events?.Count);
        Assert.Equal(reply.State?.Seq - year.State?.Seq, StepRun.MaxEventsInReply + reply.MoreEvents);
        Assert.Contains("has not moved", refused.Error);
        Assert.Equal(31_536_301, next.State?.T);
        Assert.Equal(reply.State?.Seq + 1, next.Events?[0].Seq);
    }

    [Fact]
    public async Task A_change_in_place_keeps_its_time_and_a_unit_that_is_made_anew_begins_at_0()
    {
        await using var rig = await FleetRig.CreateAndStartAsync();
        var stepped = FleetRig.ParseDefinition("unit-1", "{ board: bd81a74-reference, clock: stepped }");
        Assert.Contains("follows the wall clock", (await rig.SendAsync(UntilFail)).Error);

        await rig.Fleet.PutAsync(stepped);
        await StepAsync(rig, """{ "set": { "vcc": 9 } }""");
        await rig.Fleet.PutAsync(stepped with { Labels = stepped.Labels.Add("site", "lab") });
        var first = await StepAsync(rig, UntilFail);
        await rig.Fleet.PutAsync(stepped with { Inputs = new InputChange { Ambient = 40 } });
        var changed = await rig.GetStateAsync();
        await rig.Fleet.RemoveAsync("unit-1");
        await rig.Fleet.PutAsync(stepped);
        var anew = await rig.GetStateAsync();
        var second = await StepAsync(rig, UntilFail);
        await rig.Fleet.PutAsync(stepped with { Clock = UnitClock.Wall });

        Assert.Equal((0.5, 9.0), (first.State?.T, first.State?.Vcc));
        Assert.Equal((0.5, 40), (changed.T, changed.Inputs.Ambient));
        Assert.Equal(0, anew.T);
        Assert.Equal((0.5, 12.0), (second.State?.T, second.State?.Vcc));
        Assert.Equal((0.5, null), ((await rig.GetStateAsync()).T, (await rig.GetStateAsync()).Clock));
    }

    private static async Task<CommandReply> StepAsync(FleetRig rig, string json, string unit = "unit-1")
    {
        var result = await rig.SendAsync(json, unit);
        Assert.Null(result.Error);
        return Assert.IsType<CommandReply>(result.Reply);
    }

    /// <summary>A run on a board that can be stored, with a command at 0 and a burst of single edges besides.</summary>
    private static RandomRun DrawRun(int seed, Random random)
    {
        var run = RandomRun.FromSeed(seed);
        var commands = run.Commands.ToList();
        if (seed % 2 == 0)
        {
            commands[0] = commands[0] with { AtNs = 0 };
        }

        var edgeNs = random.NextInt64(run.UntilNs / 2);
        for (var edge = 0; edge < 10; edge++)
        {
            var pwm = new PwmChange { Level = edge % 2 == 0 ? PinLevel.Low : PinLevel.High };
            commands.Add(new TimedCommand(edgeNs + (edge * 2_000_000), new() { Set = new InputChange { Pwm = pwm } }));
        }

        var stored = run.Device with { Model = BoardFile.FromSource(run.Device.Model.Source) };
        return run with { Device = stored, Commands = [.. commands.OrderBy(timed => timed.AtNs)] };
    }

    private static async Task<long> AdvanceInSlicesAsync(
        FleetRig rig, string unit, long nowNs, long untilNs, Random random, List<UnitEvent> replied)
    {
        while (nowNs < untilNs)
        {
            var spanNs = Math.Min(untilNs - nowNs, (long)Math.Pow(10, 9 * Math.Sqrt(random.NextDouble())));
            AdvanceStop? stop = random.Next(2) == 0 ? AdvanceStop.Fail : null;
            var result = await rig.Fleet.SendCommandAsync(unit, new() { Advance = VirtualTime.ToSeconds(spanNs), Until = stop });
            replied.AddRange(result.Reply?.Events ?? []);
            nowNs = VirtualTime.FromSeconds(Assert.IsType<UnitState>(result.Reply?.State).T);
        }

        return nowNs;
    }

    private static async Task<IEnumerable<UnitEvent>> RunExportAsync(FleetRig rig, string unit)
    {
        var export = ScenarioFile.Write(Assert.IsType<UnitReplay>(await rig.Fleet.ReadReplayAsync(unit)));
        var scenario = ScenarioFile.Read(Document.Parse(export, "export.json"), folder: null, "export");
        return (await TestScenarios.Engine.RunAsync(scenario)).Events;
    }

    private static string[] Describe(IEnumerable<UnitEvent> events) =>
        FleetRig.ToPayloads(events.Select(raised => raised with { Unit = null, Time = null }));
}
