using Twin.Actors.Fleets;
using Twin.Host.Formats.Scenarios;
using Twin.Tests.Support;

using static Twin.Tests.Fleets.FleetRig;

namespace Twin.Tests.Fleets;

/// <summary>A unit whose VOUT moves runs ahead of the clock. That must show only in how promptly its events come.</summary>
public sealed class RunAheadTests
{
    private const string OpenString = """{ "inject": { "fault": "led-open", "channel": 1 } }""";

    [Fact]
    public async Task No_event_is_stored_before_its_time()
    {
        await using var rig = await StartSettledAsync(OneUnit);
        await rig.SendAsync(OpenString);

        await rig.AdvanceUntilAsync(
            () =>
            {
                var events = rig.Publisher.Events.ToList();
                Assert.All(events, unitEvent => Assert.True(unitEvent.Time <= rig.Time.GetUtcNow().UtcDateTime));
                return events.OfType<Latched>().Any();
            },
            stepMilliseconds: 0.1);
    }

    [Fact]
    public async Task A_repair_that_comes_before_the_FAIL_prevents_it()
    {
        await using var rig = await StartSettledAsync(OneUnit);
        await rig.SendAsync(OpenString);

        // VOUT takes far longer than this to rise to OVP.
        rig.AdvanceClock(TimeSpan.FromMicroseconds(10));
        await rig.SendAsync("""{ "clear": "all" }""");
        rig.AdvanceClock(TimeSpan.FromSeconds(1));

        Assert.Equal(Health.Ok, (await rig.GetStateAsync()).Health);
        Assert.Empty((await rig.ReadHistoryAsync()).OfType<FailChanged>());
    }

    [Theory]
    [InlineData("bd81a74-reference")]
    [InlineData("bd9421-reference")]
    public async Task Queries_that_interrupt_it_leave_the_events_of_an_unbroken_run(string board)
    {
        await using var rig = await StartSettledAsync(
            $$"""groups: [{ name: unit, board: {{board}}, count: 1, variation: datasheet, inputs: { pwm: { duty: 60% } } }]""");
        await rig.SendAsync(OpenString);
        for (var step = 0; step < 100; step++)
        {
            rig.AdvanceClock(TimeSpan.FromMilliseconds(7));
            await (step % 3 == 0 ? rig.GetStateAsync() : rig.ReadHistoryAsync() as Task);
        }

        var life = Assert.IsType<UnitReplay>(await rig.Fleet.ReadReplayAsync("unit-1"));
        var replayed = (await TestScenarios.RunAsync(ScenarioFile.Write(life))).Events;

        var live = (await rig.ReadHistoryAsync()).Select(unitEvent => unitEvent with { Unit = null, Time = null }).ToList();
        Assert.Contains(live, unitEvent => unitEvent is Latched);
        Assert.Equal(ToPayloads(live), ToPayloads(replayed.Take(live.Count)));
    }

    private static async Task<FleetRig> StartSettledAsync(string fleet)
    {
        var rig = await CreateAndStartAsync(fleet);
        rig.AdvanceClock(TimeSpan.FromSeconds(2));
        await rig.GetStateAsync();

        // A command in the very microsecond of the last run would be dated a microsecond later.
        rig.AdvanceClock(TimeSpan.FromMilliseconds(1));
        return rig;
    }
}
