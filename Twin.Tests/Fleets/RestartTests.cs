using Twin.Actors.Fleets;
using static Twin.Tests.Fleets.FleetRig;

namespace Twin.Tests.Fleets;

/// <summary>What a fleet keeps over a crash, a restart and a change of its fleet file.</summary>
public sealed class RestartTests
{
    [Fact]
    public async Task A_unit_keeps_its_faults_latches_counters_and_ids_over_a_crash()
    {
        const string SecondShort = """{ "id": "second", "inject": { "fault": "led-short", "channel": 1, "leds": 2 } }""";
        await using var rig = await CreateAndStartAsync();
        await rig.SendAsync(ShortTwoLeds);
        await rig.WaitForEventAsync<FailChanged>();
        await rig.SendAsync("""{ "set": { "pwm": { "duty": "0.1%" } } }""");
        await rig.SendAsync(SecondShort);
        rig.AdvanceClock(TimeSpan.FromSeconds(1));
        var before = await rig.GetStateAsync();
        var history = await rig.ReadHistoryAsync();

        await rig.StartAsync();
        Assert.Equal(FleetResult.Done, await rig.SendAsync(SecondShort));
        var after = await rig.GetStateAsync();

        Assert.Equal(ToPayloads(history), ToPayloads(await rig.ReadHistoryAsync()));
        Assert.Equal(before.Faults.ToList(), after.Faults.ToList());
        Assert.Equal(before.Seq, after.Seq);
        Assert.True(after.Fail2);
        Assert.Equal(ChannelStatus.Latched, after.Channels[2].Status);
        Assert.True(after.T >= before.T);

        // At 0.1 % the counter gains 300 clocks a second, give or take one pulse's worth.
        static int ReadCounter(UnitState state) =>
            state.Protections.Single(protection => protection.Channel == 1).Count ?? 0;
        Assert.InRange(ReadCounter(before), 297, 303);
        Assert.Equal(300 * (after.T - before.T), ReadCounter(after) - ReadCounter(before), 3.0);
    }

    [Fact]
    public async Task Events_that_were_stored_and_not_published_go_out_after_a_crash()
    {
        await using var rig = await CreateAndStartAsync();
        rig.Publisher.BeginOutage();
        await rig.SendAsync(ShortTwoLeds);
        rig.AdvanceClock(TimeSpan.FromSeconds(1));
        var seq = (await rig.GetStateAsync()).Seq;
        Assert.Empty(rig.Publisher.Events.OfType<FailChanged>());

        await rig.StartAsync();
        await rig.AdvanceUntilAsync(() => rig.Publisher.Events.LastOrDefault()?.Seq == seq);

        Assert.Single(rig.Publisher.Events.OfType<CommandApplied>());
        var history = await rig.ReadHistoryAsync();
        Assert.Equal(ToPayloads(history.TakeLast(rig.Publisher.Events.Count)), ToPayloads(rig.Publisher.Events));
    }

    [Fact]
    public async Task A_backlog_longer_than_memory_holds_goes_out_in_order_and_once()
    {
        await using var rig = await CreateAndStartAsync();
        rig.Publisher.BeginOutage();
        for (var number = 0; number < 40; number++)
        {
            await rig.SendAsync($$"""{ "set": { "ambient": {{number}} } }""");
        }

        rig.AdvanceClock(TimeSpan.FromSeconds(1));
        await rig.GetStateAsync();
        Assert.True(rig.Fleet.Status.UnpublishedEventCount >= 40);
        rig.Publisher.EndOutage();
        await rig.AdvanceUntilAsync(() => rig.Fleet.Status.UnpublishedEventCount == 0, stepMilliseconds: 0);
        Assert.Equal(ToPayloads(await rig.ReadHistoryAsync()), ToPayloads(rig.Publisher.Events));

        await rig.StopAsync();
        await rig.StartAsync();
        Assert.Equal(0, rig.Fleet.Status.UnpublishedEventCount);
        Assert.Empty(rig.Publisher.Events);
    }

    [Fact]
    public async Task A_long_outage_pauses_a_unit()
    {
        await using var rig = await CreateAndStartAsync();
        var before = await rig.GetStateAsync();
        await rig.StopAsync();

        rig.AdvanceClock(TimeSpan.FromDays(7));
        await rig.StartAsync();

        Assert.InRange((await rig.GetStateAsync()).T - before.T, 5, 600);
    }

    [Fact]
    public async Task A_changed_fleet_file_adds_changes_and_retires_units_and_loses_no_history()
    {
        const string FirstFleet = """
            groups:
              - { name: kept, board: bd81a74-reference, count: 2 }
              - { name: swapped, board: bd81a74-reference, count: 1 }
            """;
        await using var rig = await CreateAndStartAsync(FirstFleet);
        string[] units = ["kept-1", "kept-2", "swapped-1"];
        await Task.WhenAll(units.Select(unit => rig.SendAsync(ShortTwoLeds, unit)));
        var made = await rig.Fleet.PutAsync(ParseDefinition("made", "{ board: bd8113-reference }"));
        Assert.Equal(FleetResultKind.Created, made.Kind);
        rig.AdvanceClock(TimeSpan.FromSeconds(1));
        var before = await Task.WhenAll(units.Select(unit => rig.GetStateAsync(unit)));
        var histories = await Task.WhenAll(units.Select(unit => rig.ReadHistoryAsync(unit)));

        await rig.StartAsync("""
            groups:
              - { name: kept, board: bd81a74-reference, count: 1, labels: { site: b }, inputs: { ambient: 60C } }
              - { name: swapped, board: bd9421-reference, count: 1 }
              - { name: added, board: bd81a44-reference, count: 1 }
            """);

        var kept = await rig.GetStateAsync("kept-1");
        var swapped = await rig.GetStateAsync("swapped-1");
        Assert.Equal((true, 60, "b"), (kept.Fail2, kept.Inputs.Ambient, kept.Labels?["site"]));
        Assert.Equal(("BD9421", Health.Ok), (swapped.Chip, swapped.Health));
        Assert.True(swapped.Seq > before[2].Seq);
        Assert.True(swapped.T > before[2].T);
        Assert.Equal("BD81A44", (await rig.GetStateAsync("added-1")).Chip);
        Assert.Equal("BD8113", (await rig.GetStateAsync("made")).Chip);
        Assert.Null(await rig.Fleet.GetStateAsync("kept-2"));
        Assert.Equal(["kept-2"], rig.Publisher.Retired);
        Assert.Equal(4, rig.Fleet.Status.UnitCount);

        await rig.StartAsync(FirstFleet);
        Assert.Equal(Health.Ok, (await rig.GetStateAsync("kept-2")).Health);
        foreach (var (unit, earlier) in units.Zip(histories))
        {
            var history = await rig.ReadHistoryAsync(unit);
            Assert.Equal(ToPayloads(earlier), ToPayloads(history.Take(earlier.Count)));
            Assert.Equal(Enumerable.Range(1, history.Count), history.Select(unitEvent => (int)unitEvent.Seq));
            Assert.True(history.Count > earlier.Count);
        }
    }

    [Fact]
    public async Task A_full_fleet_can_be_changed_and_not_added_to()
    {
        await using var rig = new FleetRig { MaxUnits = 1 };
        await rig.StartAsync();

        var added = await rig.Fleet.PutAsync(ParseDefinition("more", "{ board: bd8113-reference }"));
        var changed = await rig.Fleet.PutAsync(ParseDefinition("unit-1", "{ board: bd8113-reference }"));

        Assert.Equal(FleetResult.Refused("a fleet has at most 1 units"), added);
        Assert.Equal(FleetResult.Done, changed);
    }

    [Fact]
    public async Task A_put_or_a_delete_outlasts_a_restart_with_the_same_fleet_file()
    {
        const string TwoUnits = "groups: [{ name: unit, board: bd81a74-reference, count: 2 }]";
        await using var rig = await CreateAndStartAsync(TwoUnits);
        var other = ParseDefinition("unit-1", "{ board: { base: bd81a44-reference, parts: { r_rt: 20k } } }");
        Assert.Equal(FleetResult.Done, await rig.Fleet.PutAsync(other));
        Assert.Equal(FleetResult.Done, await rig.Fleet.RemoveAsync("unit-2"));

        await rig.StartAsync(TwoUnits);

        Assert.Equal(20e3, (await rig.Fleet.GetDefinitionAsync("unit-1"))?.Device.Model.GetPartValue(Part.RRt));
        Assert.Equal(FleetResultKind.UnknownUnit, (await rig.Fleet.RemoveAsync("unit-2")).Kind);
        Assert.NotEmpty(await rig.ReadHistoryAsync("unit-2"));
        Assert.Null(await rig.Fleet.ReadEventsAsync("unit-3", afterSeq: 0, limit: 10));
    }
}
