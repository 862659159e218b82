using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Twin.Actors.Fleets;
using Twin.Actors.Mirrors.Intake;
using Twin.Host.Alarms;
using Twin.Host.Storage;
using Twin.Tests.Fleets;

namespace Twin.Tests.Storage;

/// <summary>
/// Opens the data folder that release a936c4b wrote. Every expected value is what that release stored or answered.
/// </summary>
public sealed class Format1FolderTests
{
    private static readonly DateTimeOffset ShortlyAfterStop = new(2026, 12, 24, 8, 59, 0, TimeSpan.Zero);

    [Fact]
    public async Task Every_unit_comes_back_with_its_faults_latches_and_diagnosis()
    {
        await using var rig = await OpenAsync();

        foreach (var line in await File.ReadAllLinesAsync(Format1Fixture.PathTo("states.jsonl")))
        {
            var before = TwinJson.Read<UnitState>(Encoding.UTF8.GetBytes(line));
            var after = await rig.GetStateAsync(Assert.IsType<string>(before.Unit));

            Assert.Equal(LastingPartOf(before), LastingPartOf(after));
            Assert.True(after.Seq >= before.Seq, $"The seq of {after.Unit} went back.");
        }

        Assert.Null(await rig.Fleet.GetStateAsync("a74-9"));
    }

    [Fact]
    public async Task Every_stored_event_and_active_alarm_is_still_there()
    {
        await using var rig = await OpenAsync();

        var events = Format1Fixture.Query("SELECT unit, body FROM twin_events ORDER BY seq");
        Assert.Equal(220, events.Count);
        foreach (var unit in events.GroupBy(row => row.Unit))
        {
            var history = await rig.ReadHistoryAsync(unit.Key);
            Assert.Equal(unit.Select(row => row.Text), FleetRig.ToPayloads(history.Take(unit.Count())));
        }

        var alarms = await new SqlAlarmStore(rig.Store).ListAsync(AlarmQuery.Active);
        Assert.Equal(10, alarms.Count);
        Assert.Equal(
            Format1Fixture.Query("SELECT unit, cause FROM twin_alarms WHERE cleared_at IS NULL").Order(),
            alarms.Select(alarm => (alarm.Unit, alarm.Message)).Order());
    }

    [Fact]
    public async Task A_counter_goes_on_from_where_it_was()
    {
        await using var rig = await OpenAsync();
        var detected = (await rig.ReadHistoryAsync("a74-6")).OfType<Detected>().Last();

        rig.AdvanceClock(TimeSpan.FromSeconds(120));
        await rig.GetStateAsync("a74-6");

        // 32770 clocks at 300 kHz, counted only while PWM is high, at a duty of 0.1 %. One PWM period is 5 ms.
        var latched = Assert.Single((await rig.ReadHistoryAsync("a74-6")).OfType<Latched>());
        Assert.Equal(32770 / 300e3 / 0.001, latched.T - detected.T, 0.005);
    }

    [Fact]
    public async Task A_ramp_goes_on_from_where_it_was()
    {
        await using var rig = await OpenAsync();
        var rampCommand = (await rig.ReadHistoryAsync("a74-5")).OfType<CommandApplied>().Last();

        rig.AdvanceClock(TimeSpan.FromSeconds(120));
        var state = await rig.GetStateAsync("a74-5");

        // VCC falls from 12 V to 11 V in an hour.
        var rampedSeconds = state.T - rampCommand.T;
        Assert.InRange(rampedSeconds, 120, 160);
        Assert.Equal(12 - (rampedSeconds / 3600), Assert.NotNull(state.Vcc), 0.001);
    }

    /// <summary>
    /// The pin of channel 1 was learned at 1.21 V. The datasheet's limits allow up to 2.74 V, so only that baseline makes 1.9 V
    /// diverge: a mirror that had lost it would learn 1.9 V as healthy.
    /// </summary>
    [Fact]
    public async Task A_stored_baseline_is_still_in_force()
    {
        await using var rig = await OpenAsync();
        var checkpoint = Format1Fixture.Checkpoints().Single(row => row.Unit == "real-1");
        var storedSample = JsonNode.Parse(checkpoint.Text)?["last"];
        var last = Assert.IsType<TelemetrySample>(storedSample.Deserialize<TelemetrySample>(TwinJson.Options));
        var channels = Assert.NotNull(last.Channels);
        var drifted = last with { Channels = channels.SetItem(0, channels[0] with { Vpin = 1.9 }) };

        for (var second = 1; second <= 10; second++)
        {
            var sample = drifted with { Time = last.Time.AddSeconds(second) };
            Assert.Equal(FleetResult.Done, await rig.Fleet.ReportAsync("real-1", TelemetryReport.FromSample(sample)));
        }

        var state = await rig.GetStateAsync("real-1");
        Assert.Equal(["channels.1.vpin"], state.Diverged?.ToArray() ?? []);
    }

    private static async Task<FleetRig> OpenAsync()
    {
        var rig = new FleetRig();
        rig.SetSystemClock(ShortlyAfterStop - rig.Time.GetUtcNow());
        File.Copy(Format1Fixture.PathTo("journal.db"), Path.Combine(rig.Folder, SqliteDatabase.FileName));
        await rig.StartAsync(await File.ReadAllTextAsync(Format1Fixture.PathTo("fleet.yaml")));
        return rig;
    }

    /// <summary>The part of a state that does not change within a few seconds.</summary>
    private static string LastingPartOf(UnitState state) => TwinJson.ToText(new
    {
        state.Unit,
        state.Chip,
        state.Source,
        state.Labels,
        state.Mode,
        state.Health,
        state.Fail1,
        state.Fail2,
        state.Inputs,
        state.Faults,
        state.Diverged,
        state.Diagnosis,
        Channels = state.Channels.Select(channel => channel.Status),
        Latches = state.Protections.Where(protection => protection.Status == ProtectionStatus.Latched),
    });
}
