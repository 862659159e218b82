using System.Text.Json;
using CsCheck;
using Twin.Host.Formats.Captures;
using Twin.Tests.Support;
using static Twin.Tests.Formats.Captures.CaptureCommands;

namespace Twin.Tests.Formats.Captures;

/// <summary>What a capture's samples become: ramps, steps and edges.</summary>
public sealed class CaptureSignalTests
{
    [Fact]
    public void Samples_on_a_line_become_one_ramp_and_a_flat_stretch_none() => Assert.Equal(
        ["0ms vcc 12", "2ms vcc 9 in 3ms"], Play(CsvOfVolts(12, 12, 12, 11, 10, 9, 9, 9), "vcc: u"));

    [Fact]
    public void Two_rows_at_one_moment_are_a_step() =>
        Assert.Equal(["0ms vcc 12", "1000ms vcc 6"], Play("time,u\n0,12\n1,12\n1,6\n2,6\n", "vcc: u"));

    [Fact]
    public void A_held_column_steps() =>
        Assert.Equal(["0ms vcc 12", "2ms vcc 9"], Play(CsvOfVolts(12, 12, 9), "vcc: { column: u, hold: true }"));

    [Fact]
    public void A_supply_below_ground_is_0_V() =>
        Assert.Equal(["0ms vcc 0", "0ms vcc 5 in 1ms"], Play(CsvOfVolts(-0.2, 5), "vcc: u"));

    [Fact]
    public void A_logic_trace_changes_on_its_rows() => Assert.Equal(
        ["0ms duty 0", "2ms duty 1", "7ms duty 0"],
        Play("Time [s],Channel 0,Channel 1\n30.000,0,1\n30.002,1,1\n30.003,1,0\n30.007,0,0\n", "pwm: Channel 0"));

    [Fact]
    public void An_analog_edge_lies_where_the_trace_crosses_half_its_swing() =>
        Assert.Equal(["0ms duty 0", "1.5ms duty 1", "3.5ms duty 0"], Play(CsvOfVolts(0, 1, 3, 4, 0), "pwm: u"));

    [Fact]
    public void Noise_on_a_slow_edge_makes_one_edge() =>
        Assert.Equal(["0ms duty 0", "3.5ms duty 1"], Play(CsvOfVolts(0, 1.9, 2.1, 1.9, 2.1, 4), "pwm: u"));

    [Fact]
    public void A_spike_does_not_hide_the_pulses() =>
        Assert.Equal(5, Play(CsvOfVolts(0, 3.3, 0, 24, 3.3, 0), "pwm: u").Length);

    [Theory]
    [InlineData("0ms duty 1", 4.8, 5.3, 4.9)]
    [InlineData("0ms duty 0", -0.3, 0.4, -0.1)]
    [InlineData("0ms duty 1", 1.0, 1.0, 1.0)]
    public void Noise_on_a_steady_level_makes_none(string only, params double[] volts) =>
        Assert.Equal([only], Play(CsvOfVolts(volts), "pwm: u"));

    [Fact]
    public void A_small_or_upside_down_signal_reads_by_its_threshold_and_invert() => Assert.Equal(
        ["0ms en high", "1ms en low"], Play(CsvOfVolts(0, 0.33, 0.33), "en: { column: u, threshold: 150mV, invert: true }"));

    [Fact]
    public void EN_may_be_words() =>
        Assert.Equal(["0ms en low", "1000ms en high"], Play("time,en\n0,false\n1,TRUE\n2,true\n", ""));

    [Fact]
    public void Thinning_never_strays_from_a_sample() => Gen.Int[-3, 3].Array[1, 200].Sample(
        steps =>
        {
            const double Tolerance = 0.01;
            var samples = RandomWalk(steps);
            var segments = Polyline.ToRamps(samples, Tolerance).ToList();
            return samples.All(sample => Math.Abs(PlayedValue(segments, sample.Ns) - sample.Value) <= Tolerance + 1e-12);
        },
        seed: "0000000000A1",
        threads: 1);

    [Fact]
    public async Task Twin_capture_gives_a_files_figures()
    {
        using var folder = new TempFolder();
        var file = folder.Write("pwm.csv", CsvOfVolts(0, 3, 0, 0, 0, 3, 0, 0, 0, 3));

        var run = await CliRun.RunAsync("capture", file, "u", "--format", "json");

        var json = JsonSerializer.Deserialize<JsonElement>(run.Output);
        Assert.Equal(0.009, json.GetProperty("duration").GetDouble());
        Assert.Equal(
            """[{"place":1,"name":"u (V)","unit":"V","values":10,"min":0,"max":3}]""", json.GetProperty("columns").GetRawText());
        Assert.Equal("""{"rising_edges":3,"median_period":0.004,"median_high":0.001}""", json.GetProperty("pulses").GetRawText());
        Assert.Contains("u (V)", (await CliRun.RunAsync("capture", file)).Output);
    }

    /// <summary>A sample each microsecond, each some steps of 4 mV from the one before.</summary>
    private static List<CaptureReading> RandomWalk(int[] steps)
    {
        var samples = new List<CaptureReading>();
        var volts = 0.0;
        foreach (var (index, step) in steps.Index())
        {
            volts += step * 0.004;
            samples.Add(new CaptureReading(index * 1000, volts));
        }

        return samples;
    }

    /// <summary>The value of an input that follows the segments, at a moment.</summary>
    private static double PlayedValue(List<PolylineSegment> segments, long ns)
    {
        var index = segments.FindLastIndex(segment => segment.Ns <= ns);
        var current = segments[index];
        var startValue = segments[Math.Max(0, index - 1)].Value;
        var shareDone = current.SpanNs == 0 ? 1 : Math.Min(1, (ns - current.Ns) / (double)current.SpanNs);
        return double.Lerp(startValue, current.Value, shareDone);
    }

    /// <summary>A capture with a sample each millisecond, in the column <c>u</c>.</summary>
    private static string CsvOfVolts(params double[] volts) =>
        "time (ms),u (V)\n" + string.Concat(volts.Select((value, ms) => $"{ms},{value}\n"));
}
