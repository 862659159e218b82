using Microsoft.Extensions.Logging.Abstractions;
using Twin.Actors.Fleets;
using Twin.Actors.Fleets.Journal;
using Twin.Host.Alarms;
using Twin.Host.Parsing;
using Twin.Host.Storage;
using Twin.Tests.Fleets;

namespace Twin.Tests.Storage;

/// <summary>What a store must do, whichever database it is.</summary>
public abstract class StoreTests
{
    private static readonly DateTime Noon = new(2026, 3, 1, 12, 0, 0, DateTimeKind.Utc);

    private protected abstract Task<StorageOptions> PlaceAsync();

    [SkippableFact]
    public async Task A_node_that_has_lost_a_partition_cannot_write_to_it()
    {
        using var store = Open(await PlaceAsync());
        var journal = new SqlJournal(store);
        var (old, present) = (await journal.ClaimAsync(7, null) ?? 0, await journal.ClaimAsync(7, null) ?? 0);
        Commit Of(long epoch, Mode mode) =>
            new(7, epoch, new PartitionPosition(0, Noon, 1, 0, 0)) { Events = [new ModeChanged(mode) { Unit = "a", Seq = 1 }] };

        Assert.False(await journal.CommitAsync(Of(old, Mode.Off)));
        Assert.Null(await journal.ClaimAsync(7, old));
        Assert.Equal(present, await journal.ClaimAsync(7, present));
        Assert.True(await journal.CommitAsync(Of(present, Mode.Running)));
        Assert.Equal(Of(present, Mode.Running).Events, await journal.BacklogAsync(7, 0, 10));
    }

    [SkippableFact]
    public async Task Retention_deletes_only_events_that_are_old_and_published()
    {
        using var store = Open(await PlaceAsync());
        var journal = new SqlJournal(store);
        var epoch = await journal.ClaimAsync(9, null) ?? 0;
        Task StoreAsync(int from, int count, DateTime at, long published) => journal.CommitAsync(
            new Commit(9, epoch, new PartitionPosition(0, at, from + count - 1, published, 0))
            {
                Events = [.. Enumerable.Range(from, count).Select(seq => new CameOnline { Unit = "b", Seq = seq })],
            });
        using var retention = new Retention(store, TimeSpan.FromDays(2), TimeProvider.System);
        async Task<long> OldestAsync()
        {
            await retention.SweepAsync(CancellationToken.None);
            return (await journal.BacklogAsync(9, 0, 1))[0].Seq;
        }

        await StoreAsync(1, 1200, DateTime.UtcNow.AddDays(-3), published: 1100);
        Assert.Equal(1101, await OldestAsync());
        await StoreAsync(1201, 5, DateTime.UtcNow.AddDays(-1), published: 1205);
        Assert.Equal(1201, await OldestAsync());
    }

    [SkippableFact]
    public async Task A_spell_of_ill_health_is_one_alarm_however_often_it_is_reported()
    {
        using var store = Open(await PlaceAsync());
        var alarms = new SqlAlarmStore(store);
        AlarmChange[] spell =
            [new("a", Health.Degraded, "LED open", Noon), new("a", Health.Failed, "'; SCP", Noon.AddSeconds(1))];

        await alarms.ApplyAsync([.. spell, .. spell]);
        var raised = Assert.Single(await alarms.ListAsync(AlarmFilter.Active));
        await alarms.AcknowledgeAsync(raised.Id, "night shift", Noon.AddSeconds(2));
        await alarms.ApplyAsync(
            [new("a", Health.Ok, "", Noon.AddSeconds(3)), new("a", Health.Offline, "silent", Noon.AddSeconds(4))]);

        var expected =
            new Alarm(raised.Id, "a", Health.Failed, "'; SCP", Noon, Noon.AddSeconds(3), "night shift", Noon.AddSeconds(2));
        Assert.Equal([expected], await alarms.ListAsync(AlarmFilter.All, skip: 1, take: 1));
        Assert.Equal("silent", Assert.Single(await alarms.ListAsync(AlarmFilter.Unacknowledged)).Cause);
        await alarms.AcknowledgeAsync(null, "day shift", Noon.AddSeconds(5));
        Assert.Equal(new AlarmCounts(Active: 1, Unacknowledged: 0, All: 2), await alarms.CountAsync());
    }

    [SkippableFact]
    public async Task A_second_service_is_refused()
    {
        var place = await PlaceAsync();
        using var first = Open(place);
        await new SqlJournal(first).ClaimAsync(0, null);

        Assert.Contains("another service is using", Assert.Throws<InputException>(() => Open(place)).Message);
    }

    [SkippableFact]
    public async Task A_newer_format_is_refused_untouched()
    {
        var place = await PlaceAsync();
        using (var store = Open(place))
        {
            await store.Writer.RunAsync(session => session.Run("UPDATE twin_format SET version = 2"));
        }

        var before = Contents(place);
        Assert.Contains(
            "is in format version 2, and this twin reads version 1", Assert.Throws<InputException>(() => Open(place)).Message);
        Assert.Equal(before, Contents(place));
    }

    private protected static Store Open(StorageOptions place) => Store.Open(place, NullLogger.Instance);

    private protected abstract byte[] Contents(StorageOptions place);

    /// <param name="spoil">Makes the store unwritable; <paramref name="mend"/> undoes that.</param>
    private protected static async Task RefusesThenRecoversAsync(FleetRig rig, string reason, Func<Task> spoil, Func<Task> mend)
    {
        const string Command = """{ "id": "c1", "inject": { "fault": "led-short", "channel": 3, "leds": 2 } }""";
        await spoil();

        var refused = await rig.SendAsync(Command);
        Assert.Equal(FleetResultKind.Unavailable, refused.Ruling);
        Assert.Matches($"^the store cannot be written: .*{reason}", refused.Error);
        Assert.StartsWith("the store cannot be written", rig.Fleet.Status.Trouble);
        Assert.Equal(FleetResultKind.Unavailable, (await rig.SendAsync(Command)).Ruling);
        Assert.Empty((await rig.StateAsync()).Faults);
        Assert.Empty(rig.Outlet.Events.OfType<CommandApplied>());

        await mend();
        await rig.UntilAsync(() => rig.Fleet.Status.Trouble is null, stepMilliseconds: 200);
        Assert.Empty((await rig.StateAsync()).Faults);
        Assert.Equal(FleetResult.Done, await rig.SendAsync(Command));
        await rig.PublishedAsync<FailChanged>();
        Assert.Equal(FleetRig.Payloads(await rig.HistoryAsync()), FleetRig.Payloads(rig.Outlet.Events).Distinct());
    }
}
