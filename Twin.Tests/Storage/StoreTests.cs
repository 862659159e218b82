using Microsoft.Extensions.Logging.Abstractions;
using Twin.Actors.Fleets;
using Twin.Actors.Fleets.Journal;
using Twin.Host.Alarms;
using Twin.Host.Storage;
using Twin.Tests.Fleets;
using Twin.Tests.Support;

namespace Twin.Tests.Storage;

/// <summary>What a store must do, whichever database it is.</summary>
public abstract partial class StoreTests
{
    private static readonly DateTime Noon = new(2026, 3, 1, 12, 0, 0, DateTimeKind.Utc);
    private static readonly AlarmKey HealthOfA = new("a", UnitAlarm.HealthName);

    [SkippableFact]
    public async Task A_node_that_has_lost_a_partition_cannot_write_to_it()
    {
        const int Partition = 7;
        using var store = Open(await CreateEmptyStoreAsync());
        var journal = new SqlJournal(store);
        var oldEpoch = await journal.ClaimAsync(Partition, heldEpoch: null) ?? 0;
        var newEpoch = await journal.ClaimAsync(Partition, heldEpoch: null) ?? 0;
        var afterOneEvent = new PartitionPosition(ClockNs: 0, Noon, EventCount: 1, PublishedCount: 0, CommandCount: 0);
        var byOldOwner = new Commit(Partition, oldEpoch, afterOneEvent)
        {
            Events = [new ModeChanged(Mode.Off) { Unit = "a", Seq = 1 }],
        };
        var byNewOwner = new Commit(Partition, newEpoch, afterOneEvent)
        {
            Events = [new ModeChanged(Mode.Running) { Unit = "a", Seq = 1 }],
        };

        Assert.False(await journal.CommitAsync(byOldOwner));
        Assert.Null(await journal.ClaimAsync(Partition, oldEpoch));
        Assert.Equal(newEpoch, await journal.ClaimAsync(Partition, newEpoch));
        Assert.True(await journal.CommitAsync(byNewOwner));
        Assert.Equal(byNewOwner.Events, (await journal.ReadBacklogAsync(Partition, afterPosition: 0, limit: 10))?.Events);
    }

    [SkippableFact]
    public async Task Retention_deletes_only_events_that_are_old_and_published()
    {
        const int Partition = 9;
        using var store = Open(await CreateEmptyStoreAsync());
        using var retention = new RetentionService(store, TimeSpan.FromDays(2), TimeProvider.System, QuietErrors.Create());
        var journal = new SqlJournal(store);
        var epoch = await journal.ClaimAsync(Partition, heldEpoch: null) ?? 0;

        await StoreEventsAsync(firstSeq: 1, count: 1200, daysAgo: 3, published: 1100);
        Assert.Equal(1101, await SweepAndGetOldestSeqAsync());
        await StoreEventsAsync(firstSeq: 1201, count: 5, daysAgo: 1, published: 1205);
        Assert.Equal(1201, await SweepAndGetOldestSeqAsync());

        Task StoreEventsAsync(int firstSeq, int count, int daysAgo, long published)
        {
            var storedAt = DateTime.UtcNow.AddDays(-daysAgo);
            var position =
                new PartitionPosition(ClockNs: 0, storedAt, EventCount: firstSeq + count - 1, published, CommandCount: 0);
            var events = Enumerable.Range(firstSeq, count).Select(seq => new CameOnline { Unit = "b", Seq = seq });
            return journal.CommitAsync(new Commit(Partition, epoch, position) { Events = [.. events] });
        }

        async Task<long> SweepAndGetOldestSeqAsync()
        {
            await retention.SweepAsync(CancellationToken.None);
            var oldest = await journal.ReadBacklogAsync(Partition, afterPosition: 0, limit: 1);
            return oldest?.Events[0].Seq ?? 0;
        }
    }

    [SkippableFact]
    public async Task A_period_of_bad_health_is_one_alarm_however_often_it_is_reported()
    {
        using var store = Open(await CreateEmptyStoreAsync());
        var alarms = new SqlAlarmStore(store);
        AlarmChange[] worsening = [Unwell(Health.Degraded, "LED open", second: 0), Unwell(Health.Failed, "'; SCP", second: 1)];

        await alarms.ApplyAsync([.. worsening, .. worsening]);
        var raised = Assert.Single(await alarms.ListAsync(AlarmQuery.Active));
        await alarms.AcknowledgeAsync(raised.Id, "night shift", Noon.AddSeconds(2));
        await alarms.ApplyAsync([new ClearAlarm(HealthOfA, Noon.AddSeconds(3)), Unwell(Health.Offline, "silent", second: 4)]);

        var first = Assert.Single(await alarms.ListAsync(AlarmQuery.All, skip: 1, take: 1));
        Assert.Equal((raised.Id, Health.Failed, "'; SCP"), (first.Id, first.Health, first.Message));
        Assert.Equal((Noon, Noon.AddSeconds(3)), (first.Raised, first.Cleared));
        Assert.Equal(("night shift", Noon.AddSeconds(2)), (first.AcknowledgedBy, first.Acknowledged));
        Assert.Equal("silent", Assert.Single(await alarms.ListAsync(AlarmQuery.Unacknowledged)).Message);
        await alarms.AcknowledgeAsync(null, "day shift", Noon.AddSeconds(5));
        Assert.Equal(new AlarmCounts(Active: 1, Unacknowledged: 0, All: 2), await alarms.CountAsync());
    }

    [SkippableTheory]
    [InlineData(Health.Failed, Health.Degraded, Health.Failed)]
    [InlineData(Health.Failed, Health.Offline, Health.Failed)]
    [InlineData(Health.Degraded, Health.Offline, Health.Degraded)]
    [InlineData(Health.Degraded, Health.Failed, Health.Failed)]
    [InlineData(Health.Offline, Health.Degraded, Health.Degraded)]
    [InlineData(Health.Offline, Health.Failed, Health.Failed)]
    public async Task An_alarm_keeps_its_worst_health_and_its_latest_cause(Health first, Health second, Health worst)
    {
        using var store = Open(await CreateEmptyStoreAsync());
        var alarms = new SqlAlarmStore(store);

        await alarms.ApplyAsync([Unwell(first, "first cause", second: 0), Unwell(second, "second cause", second: 1)]);

        var alarm = Assert.Single(await alarms.ListAsync(AlarmQuery.All));
        Assert.Equal(worst, alarm.Health);
        Assert.Equal("second cause", alarm.Message);
    }

    [SkippableFact]
    public async Task The_outbox_has_each_change_once_and_keeps_it_until_every_reader_has_passed_it()
    {
        using var store = Open(await CreateEmptyStoreAsync());
        var alarms = new SqlAlarmStore(store);
        var outbox = new AlarmOutbox(store);
        await outbox.SetReadersAsync(["quick", "slow"]);
        var hot = new RaiseAlarm(new AlarmKey("a", "hot"), Noon, AlarmSeverity.Info, "81");
        var cooled = new ClearAlarm(hot.Key, Noon.AddSeconds(-5));

        await alarms.ApplyAsync([hot, hot with { Message = "82" }, Unwell(Health.Degraded, "open", second: 1)]);
        await alarms.ApplyAsync([Unwell(Health.Degraded, "open", second: 2), Unwell(Health.Failed, "SCP", second: 3)]);
        await alarms.ApplyAsync([cooled, cooled]);
        await alarms.AcknowledgeAsync(id: null, "ann", Noon);
        await alarms.AcknowledgeAsync(id: null, "bob", Noon);
        await outbox.MarkSentAsync("quick", upTo: 5);
        await outbox.MarkSentAsync("slow", upTo: 1);

        var notices = await outbox.ReadAsync(after: 0, upTo: 100, limit: 100);
        Assert.Equal(
            ["2 Raised health", "3 Escalated health", "4 Cleared hot", "5 Updated health"],
            notices.Select(notice => $"{notice.Position} {notice.Kind} {notice.Alarm.Name}"));
        Assert.Equal(("81", Noon), (notices[2].Alarm.Message, notices[2].Alarm.Cleared));
        var progress = await outbox.ReadProgressAsync("slow");
        Assert.True(await outbox.TryBeginSendingAsync("slow", progress, upTo: 4));
        Assert.False(await outbox.TryBeginSendingAsync("slow", progress, upTo: 5));
        Assert.Equal(5, (await outbox.ReadProgressAsync("new")).Sent);
        var narrow = new AlarmQuery { Unit = "a", Name = "health", Severity = AlarmSeverity.Warning, UnchangedAfter = 5 };
        Assert.Equal("ann", Assert.Single(await alarms.ListAsync(narrow)).AcknowledgedBy);
    }

    [SkippableTheory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_bad_job_does_not_fail_the_others_of_its_transaction(bool isRefusedByDatabase)
    {
        using var store = Open(await CreateEmptyStoreAsync());
        using var allQueued = new ManualResetEventSlim();

        // The thread is held up, so that the three are still waiting when it takes them.
        _ = store.Writer.RunAsync(_ => allQueued.Wait());
        var before = store.Writer.RunAsync(session => AddBoard(session, key: 1));
        var bad = store.Writer.RunAsync(session =>
        {
            AddBoard(session, key: 2);
            if (!isRefusedByDatabase)
            {
                throw new FormatException("spoilt");
            }

            AddBoard(session, key: 1);
        });
        var after = store.Writer.RunAsync(session => AddBoard(session, key: 3));
        allQueued.Set();

        await Assert.ThrowsAsync<FleetUnavailableException>(() => bad);
        await Task.WhenAll(before, after);
        var keys = await store.Reader.RunAsync(session =>
            session.Query("SELECT board FROM twin_boards ORDER BY board", row => row.GetInt64(0)));
        Assert.Equal([1, 3], keys);

        static void AddBoard(DbSession session, long key) => session.Execute("INSERT INTO twin_boards VALUES ($1, '')", key);
    }

    [SkippableFact]
    public async Task Text_that_a_database_cannot_hold_fails_nothing()
    {
        using var store = Open(await CreateEmptyStoreAsync());
        var alarms = new SqlAlarmStore(store);

        await alarms.ApplyAsync([Unwell(Health.Failed, "light \U0001F4A1, half \uD83D, nul \0", second: 0)]);

        Assert.StartsWith("light \U0001F4A1, half \uFFFD, nul ", Assert.Single(await alarms.ListAsync(AlarmQuery.All)).Message);
        Assert.Empty(await alarms.ListAsync(new AlarmQuery { Unit = "a\0" }));
    }

    [SkippableFact]
    public async Task A_second_service_is_refused()
    {
        var options = await CreateEmptyStoreAsync();
        using var first = Open(options);
        await new SqlJournal(first).ClaimAsync(partition: 0, heldEpoch: null);

        var problem = Assert.Throws<InputException>(() => Open(options));

        Assert.Contains("another service is using", problem.Message);
    }

    [SkippableFact]
    public async Task A_newer_format_is_refused_untouched()
    {
        var options = await CreateEmptyStoreAsync();
        using (var store = Open(options))
        {
            await store.Writer.RunAsync(session => session.Execute("UPDATE twin_format SET version = 3"));
        }

        var before = ReadFingerprint(options);

        var problem = Assert.Throws<InputException>(() => Open(options));

        Assert.Contains("is in format version 3, and this twin reads version 2", problem.Message);
        Assert.Equal(before, ReadFingerprint(options));
    }

    private protected static JournalStore Open(StorageOptions options) => JournalStore.Open(options, NullLogger.Instance);

    /// <summary>Makes an empty place for a store, and returns the options that open it.</summary>
    private protected abstract Task<StorageOptions> CreateEmptyStoreAsync();

    /// <summary>Bytes that change whenever the store is written.</summary>
    private protected abstract byte[] ReadFingerprint(StorageOptions options);

    /// <summary>A command is refused and changes nothing while the store is broken, and is taken once it is repaired.</summary>
    /// <param name="reasonPattern">A regular expression for the cause that the refusal must give.</param>
    private protected static async Task AssertRefusesThenRecoversAsync(
        FleetRig rig, string reasonPattern, Func<Task> breakStore, Func<Task> repairStore)
    {
        const string Command = """{ "id": "c1", "inject": { "fault": "led-short", "channel": 3, "leds": 2 } }""";
        await breakStore();

        var refused = await rig.SendAsync(Command);
        Assert.Equal(FleetResultKind.Unavailable, refused.Kind);
        Assert.Matches($"^the store cannot be written: .*{reasonPattern}", refused.Error);
        Assert.StartsWith("the store cannot be written", rig.Fleet.Status.Problem);
        Assert.Equal(FleetResultKind.Unavailable, (await rig.SendAsync(Command)).Kind);
        Assert.Empty((await rig.GetStateAsync()).Faults);
        Assert.Empty(rig.Publisher.Events.OfType<CommandApplied>());

        await repairStore();
        await rig.AdvanceUntilAsync(() => rig.Fleet.Status.Problem is null, stepMilliseconds: 200);
        Assert.Empty((await rig.GetStateAsync()).Faults);
        Assert.Equal(FleetResult.Done, await rig.SendAsync(Command));
        await rig.WaitForEventAsync<FailChanged>();
        Assert.Equal(FleetRig.ToPayloads(await rig.ReadHistoryAsync()), FleetRig.ToPayloads(rig.Publisher.Events).Distinct());
    }

    private static RaiseAlarm Unwell(Health health, string cause, int second)
    {
        var severity = health == Health.Failed ? AlarmSeverity.Critical : AlarmSeverity.Warning;
        return new RaiseAlarm(HealthOfA, Noon.AddSeconds(second), severity, cause) { Health = health };
    }
}
