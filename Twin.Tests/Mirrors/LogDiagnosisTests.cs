using Twin.Actors.Chips;
using Twin.Actors.Mirrors;
using Twin.Actors.Readers.Boards;
using Twin.Tests.Support;
using static Twin.Tests.Mirrors.ReferenceSamples;

namespace Twin.Tests.Mirrors;

/// <summary>Which faults are named for a log of telemetry.</summary>
public sealed class LogDiagnosisTests
{
    private static readonly Fault OneLedFault = new(FaultKind.LedShort) { Channel = 3, Leds = 1 };
    private static readonly Fault OpenFault = new(FaultKind.LedOpen) { Channel = 2 };

    public static TheoryData<string> Boards => [.. BoardFile.BuiltInNames];

    [Fact]
    public async Task A_healthy_log_with_a_glitch_gives_no_candidates()
    {
        var found = await DiagnoseAsync(
            [.. Series(0, 5, Healthy), OneLedShort(5), .. Series(6, 5, Healthy), Healthy(11) with { Vout = 30 }]);

        Assert.Empty(found.Candidates);
        Assert.Null(found.Since);
        Assert.Equal(12, found.ComparedSamples);
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(0, 20)]
    [InlineData(20, 2)]
    public async Task Faults_are_found_in_short_logs_and_from_the_first_sample(int healthy, int faulty)
    {
        var inOrder = await DiagnoseAsync([.. Series(0, healthy, Healthy), .. Series(healthy, faulty, OneLedShort)]);
        var outOfOrder = await DiagnoseAsync([.. Series(healthy, faulty, OpenString), .. Series(0, healthy, Healthy)]);

        Assert.Equal([OneLedFault], FirstRanked(inOrder));
        Assert.Equal([OpenFault], FirstRanked(outOfOrder));
    }

    [Fact]
    public async Task A_drift_is_sized()
    {
        // String 4 needs 1.2 V more, so the rail and the three other pins rise by that.
        static TelemetrySample Drifted(double second)
        {
            var sample = Healthy(second) with { Vout = 24.6 };
            return sample.WithChannel(1, vpin: 2.2).WithChannel(2, vpin: 2.2).WithChannel(3, vpin: 2.2);
        }

        var found = await DiagnoseAsync([.. Series(0, 10, Healthy), .. Series(10, 10, Drifted)]);

        Assert.Equal([new Fault(FaultKind.VfDrift) { Channel = 4, Volts = 1.2 }], FirstRanked(found));
    }

    [Fact]
    public async Task A_second_fault_is_found_behind_the_first()
    {
        static TelemetrySample OpenAndShort(double second) => OpenString(second).WithChannel(3, vpin: 4.2);

        var found = await DiagnoseAsync([.. Series(0, 5, OpenString), .. Series(5, 5, OpenAndShort)]);

        var bestTwo = found.Candidates.Take(2).Select(candidate => (candidate.Fault, candidate.With));
        Assert.Equal([(OpenFault, OneLedFault), (OneLedFault, OpenFault)], bestTwo);
        Assert.Equal([OpenFault, OneLedFault], FirstRanked(found));
    }

    [Fact]
    public async Task FAIL_pins_alone_tie_the_channels_and_say_what_to_measure()
    {
        var released = Series(0, 3, second => PinsOnly(second));
        var asserted = Series(3, 3, second => PinsOnly(second, fail1: true, fail2: true));

        var bothPins = await DiagnoseAsync([.. released, .. asserted]);
        var fail2Only = await DiagnoseAsync(Series(0, 3, second => PinsOnly(second, fail2: true)));

        Assert.All(Enumerable.Range(1, 4), channel =>
        {
            var open = OpenFault with { Channel = channel };
            Assert.Contains(open, FirstRanked(bothPins));
            var openCandidate = bothPins.Candidates.Single(candidate => candidate.Fault == open);
            Assert.StartsWith($"channels.{channel}.", openCandidate.Measure);
            Assert.Contains(OneLedFault with { Channel = channel, Leds = 2 }, FirstRanked(fail2Only));
        });
        Assert.DoesNotContain(FirstRanked(bothPins), fault => fault.Kind == FaultKind.LedShort);
        Assert.DoesNotContain(FirstRanked(fail2Only), fault => fault.Kind == FaultKind.LedOpen);
    }

    // A shorted output trips OCP at once and SCP 32770 clocks later. An open string trips OVP and LED open together.
    [Fact]
    public async Task The_109_ms_between_the_FAIL_pins_tell_a_shorted_output_from_an_open_string()
    {
        var found = await DiagnoseAsync(Series(0, 40, step => PinsOnly(step / 100, fail1: step >= 10, fail2: step >= 21)));

        Assert.Contains(FirstRanked(found), fault => fault.Kind == FaultKind.VoutShort);
        Assert.DoesNotContain(OpenFault, FirstRanked(found));
    }

    [Fact]
    public async Task A_fault_that_has_gone_by_the_end_is_still_explained()
    {
        var found = await DiagnoseAsync([.. Series(0, 5, Healthy), .. Series(5, 5, OneLedShort), .. Series(10, 5, Healthy)]);

        Assert.Equal(OneLedFault, found.Candidates[0].Fault);
        Assert.True(found.HasRecovered);
        Assert.Equal(Noon.AddSeconds(5), found.Since);
    }

    [Theory]
    [MemberData(nameof(Boards))]
    public async Task A_fast_log_from_power_up_is_healthy_until_a_string_opens(string board)
    {
        var model = BoardFile.Load(board);
        var device = new Device(model, Variation.FromSeed(7));
        using var unit = new SimulatedHardware(TestScenarios.Engine, device, model.DefaultInputs, Noon, noise: 0.01, seed: 7);
        var log = new List<TelemetrySample>();
        for (var ms = 0; ms < 700; ms += 2)
        {
            if (ms == 300)
            {
                unit.ScheduleCommand(TimeSpan.FromMilliseconds(ms), new() { Inject = OpenFault });
            }

            log.Add(await unit.SampleAsync(TimeSpan.FromMilliseconds(ms)));
        }

        foreach (var length in new[] { 20, 50, 150 })
        {
            Assert.Null((await DiagnoseAsync(log.Take(length), board)).Since);
        }

        Assert.Equal(OpenFault, (await DiagnoseAsync(log, board)).Candidates[0].Fault);
    }

    private static Task<LogDiagnosis> DiagnoseAsync(IEnumerable<TelemetrySample> log, string board = "bd81a74-reference") =>
        LogDiagnosis.RunAsync(TestScenarios.Engine, BoardFile.Load(board), log);

    private static List<Fault> FirstRanked(LogDiagnosis found)
    {
        var best = found.Candidates.Where(candidate => candidate.Score == found.Candidates[0].Score);
        return [.. best.Select(candidate => candidate.Fault)];
    }
}
