using Twin.Actors.Chips;
using Twin.Actors.Mirrors;
using Twin.Host.Formats.Boards;
using Twin.Tests.Support;
using static Twin.Tests.Mirrors.Samples;

namespace Twin.Tests.Mirrors;

public sealed class LogDiagnosisTests
{
    private static readonly Fault OneLed = new(FaultKind.LedShort) { Channel = 3, Leds = 1 };
    private static readonly Fault Open = new(FaultKind.LedOpen) { Channel = 2 };

    public static TheoryData<string> Boards => [.. BoardFile.BuiltInNames];

    [Fact]
    public async Task A_healthy_log_with_a_glitch_gives_no_candidates()
    {
        var found = await DiagnoseAsync(
            [.. Each(0, 5, Healthy), OneLedShort(5), .. Each(6, 5, Healthy), Healthy(11) with { Vout = 30 }]);

        Assert.Equal((0, null, 12), (found.Candidates.Length, found.Since, found.Judged));
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(0, 20)]
    [InlineData(20, 2)]
    public async Task Faults_are_found_in_short_logs_and_from_the_first_sample(int healthy, int faulty)
    {
        Assert.Equal([OneLed], First(await DiagnoseAsync([.. Each(0, healthy, Healthy), .. Each(healthy, faulty, OneLedShort)])));
        Assert.Equal([Open], First(await DiagnoseAsync([.. Each(healthy, faulty, OpenString), .. Each(0, healthy, Healthy)])));
    }

    [Fact]
    public async Task A_drift_is_sized()
    {
        // String 4 needs 1.2 V more, so the rail and the three other pins rise by that.
        static TelemetrySample Drifted(double second) =>
            Healthy(second).With(1, 0.05, 2.2).With(2, 0.05, 2.2).With(3, 0.05, 2.2) with { Vout = 24.6 };

        var found = await DiagnoseAsync([.. Each(0, 10, Healthy), .. Each(10, 10, Drifted)]);

        Assert.Equal([new Fault(FaultKind.VfDrift) { Channel = 4, Volts = 1.2 }], First(found));
    }

    [Fact]
    public async Task A_second_fault_is_found_behind_the_first()
    {
        var found =
            await DiagnoseAsync([.. Each(0, 5, OpenString), .. Each(5, 5, second => OpenString(second).With(3, 0.05, 4.2))]);

        Assert.Equal([(Open, OneLed), (OneLed, Open)], found.Candidates.Take(2).Select(one => (one.Fault, one.With)));
        Assert.Equal([Open, OneLed], First(found));
    }

    [Fact]
    public async Task FAIL_pins_alone_tie_the_channels_and_say_what_to_measure()
    {
        var both =
            await DiagnoseAsync([.. Each(0, 3, second => Pins(second)), .. Each(3, 3, second => Pins(second, true, true))]);
        var second = await DiagnoseAsync(Each(0, 3, second => Pins(second, fail2: true)));

        Assert.All(Enumerable.Range(1, 4), channel =>
        {
            var open = Open with { Channel = channel };
            Assert.Contains(open, First(both));
            Assert.StartsWith($"channels.{channel}.", both.Candidates.Single(one => one.Fault == open).Measure);
            Assert.Contains(OneLed with { Channel = channel, Leds = 2 }, First(second));
        });
        Assert.DoesNotContain(First(both), fault => fault.Kind == FaultKind.LedShort);
        Assert.DoesNotContain(First(second), fault => fault.Kind == FaultKind.LedOpen);
    }

    [Fact]
    public async Task The_109_ms_between_the_FAIL_pins_tell_a_ground_short_from_an_open_string()
    {
        var found = await DiagnoseAsync(Each(0, 40, step => Pins(step / 100, fail1: step >= 10, fail2: step >= 21)));

        Assert.Contains(First(found), fault => fault.Kind == FaultKind.LedGndShort);
        Assert.DoesNotContain(Open, First(found));
    }

    [Fact]
    public async Task A_fault_that_has_gone_by_the_end_is_still_explained()
    {
        var found = await DiagnoseAsync([.. Each(0, 5, Healthy), .. Each(5, 5, OneLedShort), .. Each(10, 5, Healthy)]);

        Assert.Equal((OneLed, true, Noon.AddSeconds(5)), (found.Candidates[0].Fault, found.Recovered, found.Since));
    }

    [Theory]
    [MemberData(nameof(Boards))]
    public async Task A_fast_log_from_power_up_is_healthy_until_a_string_opens(string board)
    {
        var model = BoardFile.Load(board);
        using var unit = new SimulatedHardware(Lab.Engine, new Device(model, Variation.Drawn(7)), model.DefaultInputs, Noon, 0.01, 7);
        var log = new List<TelemetrySample>();
        for (var ms = 0; ms < 700; ms += 2)
        {
            if (ms == 300)
            {
                unit.Apply(TimeSpan.FromMilliseconds(ms), new() { Inject = Open });
            }

            log.Add(await unit.SampleAsync(TimeSpan.FromMilliseconds(ms)));
        }

        foreach (var length in new[] { 20, 50, 150 })
        {
            Assert.Null((await DiagnoseAsync(log.Take(length), board)).Since);
        }

        Assert.Equal(Open, (await DiagnoseAsync(log, board)).Candidates[0].Fault);
    }

    private static Task<LogDiagnosis> DiagnoseAsync(IEnumerable<TelemetrySample> log, string board = "bd81a74-reference") =>
        LogDiagnosis.RunAsync(Lab.Engine, BoardFile.Load(board), log);

    private static List<Fault> First(LogDiagnosis found) =>
        [.. found.Candidates.Where(candidate => candidate.Score == found.Candidates[0].Score)
            .Select(candidate => candidate.Fault)];
}
