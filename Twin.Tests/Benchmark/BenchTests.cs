using System.Text.Json;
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
            "--burst", "--restart", "--idle", "100ms", "--duration", "1s", "--format", "json");

        Assert.True(run.ExitCode == 0, run.Output + run.Error);
        var report = JsonSerializer.Deserialize<BenchReport>(run.Output, TwinJson.Options);
        Assert.NotNull(report);
        Assert.Equal(10, report.Load.Faults);
        Assert.Equal(2, report.Load.Stuck);
        Assert.Equal(20, report.Burst?.Units);
        Assert.Equal(20, report.Telemetry?.Samples);
        Assert.Equal(0, report.Telemetry?.Diverged);
        Assert.InRange(report.Load.LatenessMs?.Count ?? 0, 10, int.MaxValue);
        Assert.InRange(report.Restart?.ResidentBytes ?? 0, 1, long.MaxValue);
    }

    [Theory]
    [InlineData("--units: expected a whole number from 1", "--units", "0")]
    [InlineData("--stuck: expected a whole number from 0 to 10", "--units", "10", "--stuck", "11")]
    [InlineData("--duration: '2h' is not possible", "--duration", "2h")]
    [InlineData("--faults-per-second: at most 25 here", "--units", "100", "--faults-per-second", "200")]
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
        Assert.Equal(20, fleet.TargetIds.Length);
        Assert.Equal(5, units.DistinctBy(unit => unit.Device.Chip.Name).Count());
        var addressedIds = fleet.TargetIds.Concat(fleet.RealUnitIds);
        Assert.Empty(addressedIds.Except(units.Select(unit => unit.Id)));
    }

    [Fact]
    public void A_unit_is_repaired_and_reset_before_its_next_fault()
    {
        var steps = FaultLoad.CreateTimetable(Plan, new BenchFleet(Plan).TargetIds).ToList();

        Assert.Equal(48, steps.Count(step => step.Command.Inject is not null));

        // Each pair is a command's time and the level that it gives EN. A fault leaves EN alone.
        var firstUnitSteps = steps.Where(step => step.UnitId == steps[0].UnitId);
        Assert.Equal(
            [(0, null), (3, false), (3.5, true), (5, null), (8, false), (8.5, true), (10, null)],
            firstUnitSteps.Select(step => (step.AtSeconds, step.Command.Set?.En)));
    }

    [Fact]
    public void The_tracker_finds_gaps_and_a_missing_tail_and_ignores_duplicates()
    {
        var tracker = new DeliveryTracker();
        var due = DateTime.UnixEpoch;
        tracker.ExpectFail("a");
        tracker.ExpectFail("b");
        foreach (var seq in new[] { 3, 3, 5 })
        {
            var fail = new FailChanged(FailPin.Fail2, Asserted: true) { Unit = "a", Seq = seq, Time = due };
            tracker.RecordEvent(fail, arrival: due.AddMilliseconds(seq));
        }

        // Events 4 and 6 of unit a are missing, and both events of unit b.
        var firstSeqs = new Dictionary<string, long> { ["a"] = 2 };
        var lastSeqs = new Dictionary<string, long> { ["a"] = 6, ["b"] = 2 };
        Assert.Equal(4, tracker.CountMissingEvents(firstSeqs, lastSeqs));

        var fails = tracker.TakeFailStatistics();
        Assert.Equal(new Percentiles(Count: 2, P50: 3, P99: 5, Max: 5), fails.LatenessMs);
        Assert.Equal(1, fails.FaultsWithoutFail);
    }

    [Fact]
    public void Percentiles_are_by_nearest_rank()
    {
        var values = Enumerable.Range(1, 200).Reverse().Select(value => (double)value);

        Assert.Equal(new Percentiles(Count: 200, P50: 100, P99: 198, Max: 200), Percentiles.Compute(values));
    }
}
