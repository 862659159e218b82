using Twin.Actors.Fleets;
using Twin.Actors.Fleets.Journal;
using Twin.Actors.Mirrors;
using Twin.Host.Alarms;
using Twin.Host.History;
using Twin.Host.Storage;
using Twin.Tests.Fleets;

namespace Twin.Tests.Storage;

// What becomes of rows that are damaged while the service is stopped.
public abstract partial class StoreTests
{
    private const string DamagedFleet = """
        groups:
          - { name: unit, board: bd81a74-reference, count: 10 }
          - { name: field, board: bd81a74-reference, count: 1, source: real }
        """;

    private static readonly Dictionary<string, string> DamageByUnit = new()
    {
        ["unit-1"] = "UPDATE twin_units SET definition = '{oops'",
        ["unit-2"] = "UPDATE twin_units SET definition = '{}'",
        ["unit-3"] = "UPDATE twin_snapshots SET standing = '{}'",
        ["unit-4"] = "UPDATE twin_snapshots SET checkpoint = 'oops'",
        ["unit-5"] = "UPDATE twin_snapshots SET checkpoint = '{}'",
        ["unit-6"] = "UPDATE twin_snapshots SET checkpoint = NULL",
        ["unit-7"] = "UPDATE twin_units SET board = 7",
        ["unit-8"] = "DELETE FROM twin_snapshots",
        ["unit-9"] = "DELETE FROM twin_units",
        ["field-1"] = "UPDATE twin_snapshots SET checkpoint = '[1'",
    };

    [SkippableFact]
    public async Task A_unit_that_cannot_be_read_is_set_aside_and_kept_until_it_is_replaced_or_removed()
    {
        await using var rig = await StartRigAsync(DamagedFleet);
        var seqBefore = (await rig.GetStateAsync("unit-3")).Seq;
        await DamageAsync(rig, [.. DamageByUnit.Select(damage => $"{damage.Value} WHERE unit = '{damage.Key}'")]);

        await rig.StartAsync(DamagedFleet);

        Assert.Equal(FleetResult.Done, await rig.SendAsync(FleetRig.ShortTwoLeds, "unit-10"));
        Assert.Equal(1, rig.Fleet.Status.UnitCount);
        Assert.Equal(DamageByUnit.Keys.Order(), rig.Publisher.Retired.Order());
        foreach (var unit in DamageByUnit.Keys)
        {
            Assert.Contains($"unit '{unit}': twin_", string.Join('\n', rig.Store.SetAside.Describe(limit: 100)));
            Assert.StartsWith($"{unit} is set aside", (await rig.SendAsync(FleetRig.ShortTwoLeds, unit)).Error);
        }

        Assert.True(await ExistsAsync(rig, "twin_units WHERE unit = 'unit-1' AND definition = '{oops'"));
        Assert.True(await ExistsAsync(rig, "twin_snapshots WHERE unit = 'unit-4' AND checkpoint = 'oops'"));

        // One is replaced at once. The others are removed, and the fleet file makes them anew at the next start.
        Assert.Equal(FleetResult.Created,
            await rig.Fleet.PutAsync(FleetRig.ParseDefinition("unit-3", "board: bd81a74-reference")));
        foreach (var unit in DamageByUnit.Keys.Except(["unit-3"]))
        {
            Assert.Equal(FleetResult.Done, await rig.Fleet.RemoveAsync(unit));
            Assert.Null(await rig.Fleet.GetStateAsync(unit));
        }

        Assert.Equal(0, rig.Store.SetAside.Count(StoredRowKind.Unit));
        await rig.StartAsync(DamagedFleet);
        Assert.Equal(11, rig.Fleet.Status.UnitCount);
        Assert.Empty(rig.Store.SetAside.Describe(limit: 100));
        var seqs = (await rig.ReadHistoryAsync("unit-3")).Select(unitEvent => (int)unitEvent.Seq).ToList();
        Assert.Equal(Enumerable.Range(1, seqs.Count), seqs);
        Assert.True(seqs.Count > seqBefore);
    }

    [SkippableFact]
    public async Task A_board_that_cannot_be_read_is_taken_from_the_fleet_file_if_that_has_it()
    {
        await using var rig = await StartRigAsync(FleetRig.OneUnit);
        var extra = FleetRig.ParseDefinition("extra", "board: bd81a44-reference");
        await rig.Fleet.PutAsync(extra);
        await rig.SendAsync(FleetRig.ShortTwoLeds);
        await DamageAsync(rig, "UPDATE twin_boards SET source = '{oops'");

        await rig.StartAsync();

        Assert.Single((await rig.GetStateAsync()).Faults);
        Assert.Equal(2, rig.Store.SetAside.Count(StoredRowKind.Board));
        Assert.Contains("twin_boards", (await rig.SendAsync(FleetRig.ShortTwoLeds, "extra")).Error);

        await rig.Fleet.PutAsync(extra);
        Assert.Equal(1, rig.Store.SetAside.Count(StoredRowKind.Board));
        await rig.StartAsync();
        Assert.Equal(2, rig.Fleet.Status.UnitCount);
    }

    [SkippableFact]
    public async Task An_event_or_a_command_that_cannot_be_read_holds_up_no_other()
    {
        await using var rig = await StartRigAsync(FleetRig.OneUnit);
        await rig.SendAsync(FleetRig.ShortTwoLeds);
        await rig.WaitForEventAsync<FailChanged>();
        var sound = (await rig.ReadHistoryAsync()).Where(unitEvent => unitEvent.Seq is not (2 or 3)).ToList();
        await DamageAsync(
            rig,
            "UPDATE twin_partitions SET published = 0",
            "UPDATE twin_events SET body = '{oops' WHERE seq = 2",
            """UPDATE twin_events SET body = '{"type":"online"}' WHERE seq = 3""",
            "UPDATE twin_commands SET body = '[]'");

        await rig.StartAsync();
        await rig.AdvanceUntilAsync(() => rig.Publisher.Events.Count >= sound.Count);

        Assert.Equal(FleetRig.ToPayloads(sound), FleetRig.ToPayloads(rig.Publisher.Events.Take(sound.Count)));
        Assert.Equal(FleetRig.ToPayloads(sound[..2]), FleetRig.ToPayloads(await rig.Fleet.ReadEventsAsync("unit-1", 0, 2) ?? []));
        Assert.Null(await rig.Fleet.ReadReplayAsync("unit-1"));
        Assert.Equal(
            ["event 2 of unit 'unit-1'", "event 3 of unit 'unit-1'", "command of unit 'unit-1' at position 1"],
            rig.Store.SetAside.Describe(limit: 100).Select(row => row.Split(':')[0]));
        Assert.True(await ExistsAsync(rig, "twin_events WHERE body = '{oops'"));
    }

    [SkippableFact]
    public async Task An_alarm_or_a_notice_that_cannot_be_read_holds_up_no_other()
    {
        using var store = Open(await CreateEmptyStoreAsync());
        var alarms = new SqlAlarmStore(store);
        await alarms.ApplyAsync([Unwell(Health.Degraded, "open", second: 0), Unwell(Health.Failed, "SCP", second: 1)]);
        await store.Writer.RunAsync(session => session.ExecuteEach(
            "UPDATE twin_alarms SET labels = '{oops'; UPDATE twin_alarm_outbox SET body = '{}' WHERE position = 1"));

        await alarms.ApplyAsync([new ClearAlarm(HealthOfA, Noon.AddSeconds(2))]);

        Assert.Equal(AlarmStatus.Cleared, Assert.Single(await alarms.ListAsync(AlarmQuery.All)).Status);
        Assert.Equal(2, Assert.Single(await new AlarmOutbox(store).ReadAsync(after: 0, upTo: 3, limit: 1)).Position);
        Assert.Equal(2, store.SetAside.Count(StoredRowKind.Alarm));
    }

    [SkippableFact]
    public async Task A_row_of_history_that_cannot_be_read_is_kept_and_the_others_are_compacted()
    {
        using var store = Open(await CreateEmptyStoreAsync());
        var readings = new SampleReadings(Noon, [new SignalReading("vout", 23.5)]);
        var sample = new PendingSample(readings, isIncident: false, previous: null);
        var sound = SeriesCodec.Encode(SignalSeries.FromSamples([sample]));

        await store.Writer.RunAsync(session =>
        {
            HistoryWrites.InsertRow(session, "a", HistoryTier.Fresh, startUs: 0, endUs: 0, "not what was stored"u8.ToArray());
            HistoryWrites.InsertRow(session, "a", HistoryTier.Fresh, startUs: 1, endUs: 1, sound);
            HistoryWrites.Compact(session, "a", store.SetAside);
        });

        const string Sql = "SELECT tier FROM twin_readings ORDER BY tier";
        Assert.Equal([-1, 1, 2, 3], await store.Reader.RunAsync(session => session.Query(Sql, row => row.GetInt32(0))));
        Assert.Equal(1, store.SetAside.Count(StoredRowKind.History));
    }

    [SkippableFact]
    public async Task A_partition_that_keeps_failing_to_load_is_a_failure_and_the_others_run()
    {
        await using var rig = await StartRigAsync(FleetRig.OneUnit);
        var broken = (PartitionMessage.ComputePartition("unit-1") + 1) % PartitionMessage.PartitionCount;
        await DamageAsync(rig, $"DELETE FROM twin_partitions WHERE part = {broken}");

        await rig.BeginAsync(FleetRig.OneUnit, loadable: Task.CompletedTask);
        await rig.AdvanceUntilAsync(() => rig.Fleet.Status.Failure?.Contains("loaded") == true, stepMilliseconds: 200);

        Assert.False(rig.Fleet.Status.IsReady);
        Assert.Equal(FleetResult.Done, await rig.SendAsync(FleetRig.ShortTwoLeds));
    }

    private static Task<bool> ExistsAsync(FleetRig rig, string rows) =>
        rig.Store.Reader.RunAsync(session => session.Exists($"SELECT 1 FROM {rows}"));

    /// <summary>Stops the fleet, and then runs the statements.</summary>
    private static async Task DamageAsync(FleetRig rig, params string[] statements)
    {
        await rig.StopAsync();
        using var store = Open(new StorageOptions { DataFolder = rig.Folder, Database = rig.Database });
        await store.Writer.RunAsync(session => Array.ForEach(statements, statement => session.Execute(statement)));
    }

    private async Task<FleetRig> StartRigAsync(string fleet)
    {
        var rig = new FleetRig { Database = (await CreateEmptyStoreAsync()).Database };
        await rig.StartAsync(fleet);
        return rig;
    }
}
