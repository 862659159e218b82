using System.Text.Json;
using Twin.Host.Benchmark;
using Twin.Host.Formats.Fleets;
using Twin.Host.Parsing.Documents;
using Twin.Tests.Support;

namespace Twin.Tests.Benchmark;

public class BenchTests
{
    private static readonly BenchPlan Plan = new(
        Units: 23, RealUnits: 2, Idle: TimeSpan.Zero, TimeSpan.FromSeconds(12), FaultsPerSecond: 4, SamplesPerSecond: 0, Stuck: 3,
        false, false);

    /// <summary>Counts only: how fast it went is for a quiet machine to say.</summary>
    [Fact]
    public async Task A_small_run_goes_through_every_stage_and_loses_nothing()
    {
        var run = await CliRun.Of(
            "bench", "--units", "22", "--stuck", "2", "--faults-per-second", "10", "--real", "4", "--samples-per-second", "20",
            "--burst", "--restart", "--idle", "100ms", "--duration", "1s", "--format", "json");

        Assert.True(run.Exit == 0, run.Output + run.Error);
        var report = JsonSerializer.Deserialize<BenchReport>(run.Output, TwinJson.Options);
        Assert.Equal((10, 2, 20), (report?.Load.Faults, report?.Load.Stuck, report?.Burst?.Units));
        Assert.Equal((20, 0), (report?.Telemetry?.Samples, report?.Telemetry?.Diverged));
        Assert.InRange(report?.Load.LatenessMs?.Count ?? 0, 10, int.MaxValue);
        Assert.InRange(report?.Restart?.ResidentBytes ?? 0, 1, long.MaxValue);
    }

    [Theory]
    [InlineData("--units: expected a whole number from 1", "--units", "0")]
    [InlineData("--stuck: expected a whole number from 0 to 10", "--units", "10", "--stuck", "11")]
    [InlineData("--duration: '2h' is not possible", "--duration", "2h")]
    [InlineData("--faults-per-second: at most 25 here", "--units", "100", "--faults-per-second", "200")]
    [InlineData("with --real", "--samples-per-second", "10")]
    public async Task A_run_that_is_unbounded_or_impossible_is_refused(string error, params string[] flags)
    {
        var run = await CliRun.Of(["bench", .. flags]);
        Assert.Equal(2, run.Exit);
        Assert.Contains(error, run.Error);
    }

    [Fact]
    public void The_fleet_has_the_units_that_the_load_is_sent_to()
    {
        var fleet = new BenchFleet(Plan);
        var units = FleetFile.Read(Document.Parse(fleet.ToYaml(), "fleet.yaml"), folder: null);

        Assert.Equal((25, 20, 5), (units.Length, fleet.Targets.Length, units.DistinctBy(unit => unit.Device.Chip.Name).Count()));
        Assert.Empty(fleet.Targets.Concat(fleet.Real).Except(units.Select(unit => unit.Id)));
    }

    [Fact]
    public void A_unit_is_repaired_and_reset_before_its_next_fault()
    {
        var steps = FaultLoad.Timetable(Plan, new BenchFleet(Plan).Targets).ToList();

        Assert.Equal(48, steps.Count(step => step.Command.Inject is not null));
        Assert.Equal(
            [(0, null), (3, false), (3.5, true), (5, null), (8, false), (8.5, true), (10, null)],
            steps.Where(step => step.Unit == steps[0].Unit).Select(step => (step.At, step.Command.Set?.En)));
    }

    [Fact]
    public void The_ledger_finds_gaps_and_a_missing_tail_and_is_not_fooled_by_repeats()
    {
        var (ledger, due) = (new DeliveryTracker(), DateTime.UnixEpoch);
        ledger.ExpectFail("a");
        ledger.ExpectFail("b");
        foreach (var seq in new[] { 3, 3, 5 })
        {
            ledger.Hear(new FailChanged(FailPin.Fail2, true) { Unit = "a", Seq = seq, Time = due }, due.AddMilliseconds(seq));
        }

        // 4 and 6 of a, and both of b.
        Assert.Equal(
            4, ledger.Missing(new Dictionary<string, long> { ["a"] = 2 }, new Dictionary<string, long> { ["a"] = 6, ["b"] = 2 }));
        Assert.Equal((new Percentiles(2, 3, 5, 5), 1), ledger.Close());
    }

    [Fact]
    public void Percentiles_are_by_nearest_rank() => Assert.Equal(
        new Percentiles(200, 100, 198, 200), Percentiles.Of(Enumerable.Range(1, 200).Reverse().Select(value => (double)value)));
}
