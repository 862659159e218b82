using System.Text.Json;
using MQTTnet.Formatter;
using MQTTnet.Packets;
using MQTTnet.Protocol;
using Twin.Host.Benchmark;
using Twin.Host.Formats.Fleets;
using Twin.Tests.Support;

namespace Twin.Tests.Benchmark;

/// <summary><c>twin bench</c> as a whole, and the parts that make its load and its figures.</summary>
public sealed class BenchTests
{
    private static readonly BenchPlan Plan = new()
    {
        SimulatedUnits = 23,
        StuckUnits = 3,
        RealUnits = 2,
        LoadTime = TimeSpan.FromSeconds(12),
        FaultsPerSecond = 4,
    };

    /// <summary>This checks counts and not times, which depend on the machine.</summary>
    [Fact]
    public async Task A_small_run_goes_through_every_stage_and_loses_nothing()
    {
        var run = await CliRun.RunAsync(
            "bench", "--units", "22", "--stuck", "2", "--faults-per-second", "10", "--real", "4", "--samples-per-second", "20",
            "--real-faults-per-second", "2", "--burst", "--restart", "--idle", "100ms", "--duration", "1s",
            "--format", "json");

        Assert.True(run.ExitCode == 0, run.Output + run.Error);
        var report = JsonSerializer.Deserialize<BenchReport>(run.Output, TwinJson.Options);
        Assert.NotNull(report);
        Assert.Equal(10, report.Load.Faults);
        Assert.Equal(2, report.Load.Stuck);
        Assert.Equal(20, report.Burst?.Units);
        Assert.Equal(20, report.Telemetry?.Samples);
        Assert.Equal(0, report.Telemetry?.Diverged);
        Assert.InRange(report.Telemetry?.LatenessMs?.Count ?? 0, 2, int.MaxValue);
        Assert.Equal(100, report.Runs[0].Baseline.RoundTripMs?.Count);

        // Mosquitto, where there is one, forwards the very messages of the burst.
        Assert.NotNull(report.Burst);
        Assert.Equal(report.Burst.Delivery.Messages, (report.Burst.Mosquitto ?? report.Burst.Delivery).Messages);
        Assert.InRange(report.Load.LatenessMs?.Count ?? 0, 10, int.MaxValue);
        Assert.InRange(report.Restart?.ResidentBytes ?? 0, 1, long.MaxValue);
    }

    [Theory]
    [InlineData("--units: expected a whole number from 1", "--units", "0")]
    [InlineData("--stuck: expected a whole number from 0 to 10", "--units", "10", "--stuck", "11")]
    [InlineData("--duration: '2h' is not possible", "--duration", "2h")]
    [InlineData("--faults-per-second: at most 25 here", "--units", "100", "--faults-per-second", "200")]
    [InlineData("--flood: expected a whole number from 0 to 5", "--units", "10", "--half-fleet", "--flood", "6")]
    [InlineData("no such faults here", "--dashboard", "--faults-per-second", "0")]
    [InlineData("--real-faults-per-second: at most 10 here", "--real", "100", "--real-faults-per-second", "11")]
    [InlineData("--nodes: expected a whole number from 1 to 8", "--nodes", "9")]
    [InlineData("--restart does not go with --nodes", "--nodes", "3", "--restart")]
    [InlineData("at least 100 units", "--nodes", "3", "--units", "99")]
    [InlineData("with --real", "--samples-per-second", "10")]
    public async Task A_run_that_is_unbounded_or_impossible_is_refused(string error, params string[] flags)
    {
        var run = await CliRun.RunAsync(["bench", .. flags]);

        Assert.Equal(2, run.ExitCode);
        Assert.Contains(error, run.Error);
    }

    [Fact]
    public void The_fleet_has_the_units_that_the_load_is_sent_to()
    {
        var fleet = new BenchFleet(Plan);
        var units = FleetFile.Read(Document.Parse(fleet.ToYaml(), "fleet.yaml"), folder: null);

        Assert.Equal(25, units.Length);
        Assert.Equal(20, fleet.Targets.Count);
        Assert.Equal(5, units.DistinctBy(unit => unit.Device.Chip.Name).Count());
        var addressedIds = fleet.Parts.SelectMany(part => Enumerable.Range(0, part.Count).Select(part.GetUnitId));
        Assert.Equal(units.Select(unit => unit.Id).Order(), addressedIds.Order());
    }

    [Fact]
    public void A_unit_is_repaired_and_reset_before_its_next_fault()
    {
        var steps = FaultLoad.CreateTimetable(Plan.FaultCount, Plan.FaultsPerSecond, Plan.TargetUnits).ToList();

        Assert.Equal(48, steps.Count(step => step.Command.Inject is not null));

        // Each pair is a command's time and the level that it gives EN. A fault leaves EN alone.
        var firstUnitSteps = steps.Where(step => step.Unit == 0);
        Assert.Equal(
            [(0, null), (3, false), (3.5, true), (5, null), (8, false), (8.5, true), (10, null)],
            firstUnitSteps.Select(step => (step.AtSeconds, step.Command.Set?.En)));
    }

    [Fact]
    public void The_tracker_finds_gaps_and_missing_fails_and_ignores_duplicates()
    {
        var tracker = new DeliveryTracker(unitCount: 2);
        var due = DateTime.UnixEpoch;
        tracker.ExpectFail(0);
        tracker.ExpectFail(1);
        foreach (var seq in new[] { 3, 3, 5 })
        {
            tracker.RecordEvent(0, new SeenEvent(seq, FailTime: due, IsAsserted: true), arrival: due.AddMilliseconds(seq));
        }

        tracker.RecordEvent(0, new SeenEvent(Seq: 6, Repeats: 40, FailTime: due), arrival: due.AddSeconds(1));

        // Event 4 is missing. The folded event stands for 40, and is not late.
        Assert.Equal(1, tracker.SkippedCount);
        Assert.Equal(42, tracker.OccurrenceCount);
        var fails = tracker.TakeFailStatistics();
        Assert.Equal(new Percentiles(Count: 2, P50: 3, P99: 5, Max: 5), fails.LatenessMs);
        Assert.Equal(1, fails.FaultsWithoutFail);
    }

    [Fact]
    public void An_event_is_read_from_its_packet_once_that_is_whole()
    {
        var time = DateTime.UnixEpoch.AddTicks(1_234_500);
        var fail = new FailChanged(FailPin.Fail2, Asserted: true) { Unit = "a-1", Seq = 77, Time = time, Repeats = 9 };
        var packet = new MqttPacketFormatterAdapter(MqttProtocolVersion.V500, new MqttBufferWriter(64, 4096))
            .Encode(new MqttPublishPacket
            {
                Topic = Topics.Events("a-1", "fail"),
                QualityOfServiceLevel = MqttQualityOfServiceLevel.AtLeastOnce,
                PacketIdentifier = 0x0102,
                ContentType = "application/json",
                PayloadSegment = TwinJson.ToUtf8<UnitEvent>(fail),
            })
            .ToArray();

        Assert.All(Enumerable.Range(0, packet.Length), cut => Assert.Null(ReceivedPublish.MeasurePacket(packet.AsSpan(0, cut))));
        Assert.Equal(packet.Length, ReceivedPublish.MeasurePacket([.. packet, .. packet]));
        Assert.Equal([1, 2], new ReceivedPublish(packet).PacketId.ToArray());
        Assert.Equal(new SeenEvent(77, 9, time, IsAsserted: true), SeenEvent.Read(new ReceivedPublish(packet)));
    }

    [Fact]
    public void Percentiles_are_by_nearest_rank()
    {
        var values = Enumerable.Range(1, 200).Reverse().Select(value => (double)value);

        Assert.Equal(new Percentiles(Count: 200, P50: 100, P99: 198, Max: 200), Percentiles.Compute(values));
    }
}
