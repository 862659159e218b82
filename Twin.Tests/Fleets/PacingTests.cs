using Twin.Actors.Fleets;
using Twin.Actors.Fleets.Live;
using Twin.Actors.Mirrors.Intake;
using Twin.Actors.Units;
using Twin.Host.Formats.Scenarios;
using Twin.Tests.Support;

using static Twin.Tests.Fleets.FleetRig;

namespace Twin.Tests.Fleets;

/// <summary>How live units keep pace with the clock, and take their commands.</summary>
public sealed class PacingTests
{
    /// <summary>32770 clocks at 300 kHz.</summary>
    private const double LatchSeconds = 32770 / 300e3;

    /// <summary>About one clock.</summary>
    private const double LatchToleranceSeconds = 4e-6;

    [Fact]
    public async Task A_short_asserts_FAIL2_when_its_time_has_passed_and_not_before()
    {
        await using var rig = await CreateAndStartAsync();
        rig.AdvanceClock(TimeSpan.FromSeconds(1));
        var sent = rig.Time.GetUtcNow().UtcDateTime;

        Assert.Equal(FleetResult.Done, await rig.SendAsync(ShortTwoLeds));
        rig.AdvanceClock(TimeSpan.FromMilliseconds(100));
        var counting = await rig.GetStateAsync();
        var fail = await rig.WaitForEventAsync<FailChanged>();

        Assert.False(counting.Fail2);
        Assert.InRange(Assert.Single(counting.Protections).Count ?? 0, 29_990, 30_010);
        var detected = rig.Publisher.Events.OfType<Detected>().Last();
        Assert.Equal(("unit-1", FailPin.Fail2, 3), (fail.Unit, fail.Pin, fail.Channel));
        Assert.Equal(LatchSeconds, fail.T - detected.T, LatchToleranceSeconds);
        Assert.Equal(LatchSeconds, (fail.Time - sent)?.TotalSeconds ?? 0, 20e-6);
    }

    [Theory]
    [InlineData(3600)]
    [InlineData(-3600)]
    public async Task A_jump_of_the_system_clock_moves_no_counter(int seconds)
    {
        await using var rig = await CreateAndStartAsync();
        await rig.SendAsync(ShortTwoLeds);
        rig.AdvanceClock(TimeSpan.FromMilliseconds(50));
        var before = await rig.GetStateAsync();

        rig.SetSystemClock(TimeSpan.FromSeconds(seconds));
        var after = await rig.GetStateAsync();

        Assert.Equal(ProtectionStatus.Counting, Assert.Single(before.Protections).Status);
        Assert.Equal(before.Protections.ToList(), after.Protections.ToList());
        Assert.Equal(before.T, after.T);
        Assert.Equal(before.Time?.AddSeconds(seconds), after.Time);
        var fail = await rig.WaitForEventAsync<FailChanged>();
        var detected = rig.Publisher.Events.OfType<Detected>().Last();
        Assert.Equal(LatchSeconds, fail.T - detected.T, LatchToleranceSeconds);
    }

    [Fact]
    public async Task Heartbeats_are_staggered_and_current()
    {
        await using var rig =
            await CreateAndStartAsync("groups: [{ name: unit, board: bd81a74-reference, count: 40, labels: { site: a } }]");
        rig.AdvanceClock(TimeSpan.FromSeconds(2));
        var first = await Task.WhenAll(Enumerable.Range(1, 40).Select(number => rig.GetStateAsync($"unit-{number}")));
        var since = rig.Time.GetUtcNow().UtcDateTime.AddSeconds(1);
        List<UnitState> ListHeartbeats() =>
            [.. rig.Publisher.States.Where(state => state.Time > since).DistinctBy(state => state.Unit)];

        await rig.AdvanceUntilAsync(() => ListHeartbeats().Count == 40, stepMilliseconds: 250);

        Assert.True(ListHeartbeats().DistinctBy(state => state.Time).Count() > 5);
        Assert.All(ListHeartbeats(), heartbeat =>
        {
            var earlier = first.Single(state => state.Unit == heartbeat.Unit);
            Assert.Equal((heartbeat.Time - earlier.Time)?.TotalSeconds ?? 0, heartbeat.T - earlier.T, 1e-5);
            Assert.True(heartbeat.Tj > earlier.Tj);
            Assert.Equal("a", heartbeat.Labels?["site"]);
            Assert.Equal(earlier.Seq, heartbeat.Seq);
        });
    }

    [Fact]
    public async Task Commands_apply_in_order_and_a_bad_one_changes_nothing()
    {
        await using var rig = await CreateAndStartAsync();
        var commands = Enumerable.Range(1, 50)
            .Select(number => $$"""{ "id": "c{{number}}", "set": { "ambient": {{number}} } }""")
            .ToArray();
        commands[24] = """{ "id": "bad", "inject": { "fault": "led-open", "channel": 5 } }""";

        var results = await Task.WhenAll(commands.Select(command => rig.SendAsync(command)));

        Assert.Equal(FleetResult.Refused("inject.channel: BD81A74 has channels 1 to 4, not 5"), results[24]);
        var applied = (await rig.ReadHistoryAsync()).OfType<CommandApplied>().Select(command => command.Id);
        Assert.Equal(Enumerable.Range(1, 50).Where(number => number != 25).Select(number => $"c{number}"), applied);
        Assert.Empty((await rig.GetStateAsync()).Faults);
        Assert.Equal(FleetResultKind.UnknownUnit, (await rig.SendAsync(ShortTwoLeds, "nobody")).Kind);
    }

    [Fact]
    public async Task A_unit_that_was_passivated_goes_on_counting()
    {
        await using var rig = await CreateAndStartAsync();
        await rig.SendAsync(ShortTwoLeds);
        rig.AdvanceClock(TimeSpan.FromMilliseconds(50));
        await rig.GetStateAsync();

        // Other units now run on the actor that unit-1 ran on.
        foreach (var id in ListIdsInSamePartition().Take(8))
        {
            await rig.Fleet.PutAsync(ParseDefinition(id, "{ board: bd81a44-reference, inputs: { en: false } }"));
            Assert.Equal("BD81A44", (await rig.GetStateAsync(id)).Chip);
        }

        var fail = await rig.WaitForEventAsync<FailChanged>();
        var detected = (await rig.ReadHistoryAsync()).OfType<Detected>().Last();
        Assert.Equal(LatchSeconds, fail.T - detected.T, LatchToleranceSeconds);
    }

    [Fact]
    public async Task A_fleet_command_that_waits_for_the_journal_lets_another_units_request_pass()
    {
        await using var rig = await CreateAndStartAsync();
        var crowd = ListIdsInSamePartition().Take(20).ToList();
        foreach (var id in crowd)
        {
            await rig.Fleet.PutAsync(ParseDefinition(id, "{ board: bd81a44-reference, inputs: { en: false } }"));
            await rig.GetStateAsync(id);
        }

        await rig.GetStateAsync();
        var diskIsBack = new TaskCompletionSource();
        var slowDisk = rig.Store.Writer.RunAsync(_ => diskIsBack.Task.Wait(TimeSpan.FromMinutes(1)));
        var command = ParseCommand("""{ "set": { "ambient": 40 } }""");
        var sending = crowd.ConvertAll(id => rig.Fleet.SendCommandAsync(id, command, isForMany: true));

        var state = await rig.GetStateAsync();
        rig.AdvanceClock(TimeSpan.FromMilliseconds(1));

        // Some of the crowd are still waiting for their turn, though they were sent to first.
        await Eventually.HoldsAsync(() => rig.Fleet.Status.Lag > TimeSpan.Zero);
        Assert.Equal("unit-1", state.Unit);
        diskIsBack.SetResult();
        await slowDisk;
        Assert.All(await Task.WhenAll(sending), result => Assert.Equal(FleetResult.Done, result));
    }

    [Fact]
    public async Task A_unit_that_cannot_advance_does_not_affect_another_unit()
    {
        await using var rig = await CreateAndStartAsync();
        var id = ListIdsInSamePartition().First();
        var valid = ParseDefinition(id, "{ board: bd81a74-reference }");
        await rig.SendAsync(ShortTwoLeds);

        // The chip has no channels, which the file readers would refuse. It makes the unit fail to advance.
        var model = valid.Device.Model;
        var chip = model.Chip with { Drivers = model.Chip.Drivers with { Channels = -1 } };
        await rig.Fleet.PutAsync(valid with { Device = valid.Device with { Model = model with { Chip = chip } } });

        Assert.Contains("could not advance", (await rig.SendAsync("""{ "clear": "all" }""", id)).Error);
        var fail = await rig.WaitForEventAsync<FailChanged>();
        var detected = rig.Publisher.Events.OfType<Detected>().Last();
        Assert.Equal(LatchSeconds, fail.T - detected.T, LatchToleranceSeconds);
        Assert.Null(rig.Fleet.Status.Problem);
    }

    [Fact]
    public async Task A_history_with_random_faults_and_a_restart_replays_to_the_same_events()
    {
        const string Fleet = """
            groups:
              - { name: unit, board: bd81a74-reference, count: 1, variation: datasheet, faults_per_hour: 7200,
                  inputs: { pwm: { duty: 60% } }, faults: [{ fault: led-short, channel: 1, leds: 1 }] }
            """;
        await using var rig = await CreateAndStartAsync(Fleet);
        await rig.SendAsync("""{ "id": "a", "set": { "vcc": 9 }, "ramp": "20ms" }""");
        int CountInjections() => rig.Publisher.Events.OfType<CommandApplied>().Count(command => command.Inject is not null);
        await rig.AdvanceUntilAsync(() => CountInjections() >= 2, stepMilliseconds: 30);
        await rig.StartAsync(Fleet);
        await rig.SendAsync("""{ "clear": "all" }""");
        rig.AdvanceClock(TimeSpan.FromSeconds(0.5));
        Assert.Equal(rig.Time.GetUtcNow().UtcDateTime, (await rig.GetStateAsync()).Time);

        var life = Assert.IsType<UnitReplay>(await rig.Fleet.ReadReplayAsync("unit-1"));
        var replayed = (await TestScenarios.RunAsync(ScenarioFile.Write(life))).Events;

        var history = await rig.ReadHistoryAsync();
        var liveEvents = history.Select(unitEvent => unitEvent with { Unit = null, Time = null }).ToList();
        Assert.Equal(ToPayloads(liveEvents), ToPayloads(replayed.Take(liveEvents.Count)));
    }

    [Fact]
    public void Random_faults_come_at_the_rate_asked_for_and_fit_the_board()
    {
        const double ThousandHoursNs = 1000 * 3600e9;
        var unit = ParseDefinition("unit-1", "{ board: bd8113-reference, faults_per_hour: 10 }");
        List<long> times = [0];
        while (times[^1] < ThousandHoursNs)
        {
            times.Add(RandomFaults.DrawNextTimeNs(unit, times[^1]) ?? long.MaxValue);
        }

        // 10,000 are expected, with a standard deviation of 100.
        Assert.InRange(times.Count, 9600, 10_400);
        Assert.All(times, ns =>
        {
            var inject = new UnitCommand { Inject = RandomFaults.DrawFault(unit, ns) };
            Assert.Null(CommandRules.FindRefusal(unit.Device.Model, inject, []));
        });
        Assert.NotEqual(times[1], RandomFaults.DrawNextTimeNs(unit with { Seed = unit.Seed + 1 }, afterNs: 0));
    }

    [Fact]
    public async Task A_real_unit_goes_offline_by_the_monotonic_clock_and_takes_no_commands()
    {
        await using var rig =
            await CreateAndStartAsync(
                "groups: [{ name: unit, board: bd81a74-reference, count: 1, source: real, offline_after: 10s }]");
        var sample = new TelemetrySample { Time = rig.Time.GetUtcNow().UtcDateTime, Vcc = 12 };

        Assert.Equal(FleetResult.Done, await rig.Fleet.ReportAsync("unit-1", TelemetryReport.FromSample(sample)));
        await rig.WaitForEventAsync<CameOnline>();
        rig.SetSystemClock(TimeSpan.FromHours(1));
        rig.AdvanceClock(TimeSpan.FromSeconds(2));
        Assert.Equal(Health.Ok, (await rig.GetStateAsync()).Health);
        rig.AdvanceClock(TimeSpan.FromSeconds(8));

        var offline = await rig.WaitForEventAsync<WentOffline>();
        Assert.Equal(("unit-1", 2), (offline.Unit, offline.Seq));
        Assert.Equal(FleetResultKind.Refused, (await rig.SendAsync(ShortTwoLeds)).Kind);
    }

    /// <summary>Any number of ids in the partition of <c>unit-1</c>.</summary>
    private static IEnumerable<string> ListIdsInSamePartition()
    {
        var partition = PartitionMessage.ComputePartition("unit-1");
        return Enumerable.Range(0, int.MaxValue)
            .Select(number => $"other-{number}")
            .Where(id => PartitionMessage.ComputePartition(id) == partition);
    }
}
