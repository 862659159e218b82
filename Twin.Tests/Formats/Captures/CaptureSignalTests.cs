using System.Text.Json;
using CsCheck;
using Twin.Host.Formats.Captures;
using Twin.Tests.Support;

namespace Twin.Tests.Formats.Captures;

public sealed class CaptureSignalTests
{
    [Fact]
    public void Samples_on_a_line_become_one_ramp_and_a_flat_stretch_none() => Assert.Equal(
        ["0ms vcc 12", "2ms vcc 9 in 3ms"], Played.Of(Trace(12, 12, 12, 11, 10, 9, 9, 9), "vcc: u"));

    [Fact]
    public void Two_rows_at_one_moment_are_a_step() =>
        Assert.Equal(["0ms vcc 12", "1000ms vcc 6"], Played.Of("time,u\n0,12\n1,12\n1,6\n2,6\n", "vcc: u"));

    [Fact]
    public void A_held_column_steps() =>
        Assert.Equal(["0ms vcc 12", "2ms vcc 9"], Played.Of(Trace(12, 12, 9), "vcc: { column: u, hold: true }"));

    [Fact]
    public void A_supply_below_ground_is_0_V() =>
        Assert.Equal(["0ms vcc 0", "0ms vcc 5 in 1ms"], Played.Of(Trace(-0.2, 5), "vcc: u"));

    [Fact]
    public void A_logic_trace_changes_on_its_rows() => Assert.Equal(
        ["0ms duty 0", "2ms duty 1", "7ms duty 0"],
        Played.Of("Time [s],Channel 0,Channel 1\n30.000,0,1\n30.002,1,1\n30.003,1,0\n30.007,0,0\n", "pwm: Channel 0"));

    [Fact]
    public void An_analog_edge_lies_where_the_trace_crosses_half_its_swing() =>
        Assert.Equal(["0ms duty 0", "1.5ms duty 1", "3.5ms duty 0"], Played.Of(Trace(0, 1, 3, 4, 0), "pwm: u"));

    [Fact]
    public void Noise_on_a_slow_edge_makes_one_edge() =>
        Assert.Equal(["0ms duty 0", "3.5ms duty 1"], Played.Of(Trace(0, 1.9, 2.1, 1.9, 2.1, 4), "pwm: u"));

    [Fact]
    public void A_spike_does_not_hide_the_pulses() =>
        Assert.Equal(5, Played.Of(Trace(0, 3.3, 0, 24, 3.3, 0), "pwm: u").Length);

    [Theory]
    [InlineData("0ms duty 1", 4.8, 5.3, 4.9)]
    [InlineData("0ms duty 0", -0.3, 0.4, -0.1)]
    [InlineData("0ms duty 1", 1.0, 1.0, 1.0)]
    public void Noise_on_a_steady_level_makes_none(string only, params double[] volts) =>
        Assert.Equal([only], Played.Of(Trace(volts), "pwm: u"));

    [Fact]
    public void A_small_or_upside_down_signal_reads_as_told() => Assert.Equal(
        ["0ms en high", "1ms en low"], Played.Of(Trace(0, 0.33, 0.33), "en: { column: u, threshold: 150mV, invert: true }"));

    [Fact]
    public void EN_may_be_words() =>
        Assert.Equal(["0ms en low", "1000ms en high"], Played.Of("time,en\n0,false\n1,TRUE\n2,true\n", ""));

    [Fact]
    public void Thinning_never_strays_from_a_sample() => Gen.Int[-3, 3].Array[1, 200].Sample(
        steps =>
        {
            var level = 0.0;
            var samples = steps.Select((step, index) => new CaptureReading(index * 1000, level += step * 0.004)).ToList();
            var moves = Polyline.Ramps(samples, 0.01).ToList();
            return samples.All(sample =>
            {
                var at = moves.FindLastIndex(move => move.Ns <= sample.Ns);
                var share = moves[at].SpanNs == 0 ? 1 : Math.Min(1, (sample.Ns - moves[at].Ns) / (double)moves[at].SpanNs);
                var played = double.Lerp(moves[Math.Max(0, at - 1)].Value, moves[at].Value, share);
                return Math.Abs(played - sample.Value) <= 0.01 + 1e-12;
            });
        },
        seed: "0000000000A1",
        threads: 1);

    [Fact]
    public async Task Twin_capture_gives_a_files_figures()
    {
        using var folder = new TempFolder();
        var file = folder.Write("pwm.csv", Trace(0, 3, 0, 0, 0, 3, 0, 0, 0, 3));

        var json = JsonSerializer.Deserialize<JsonElement>((await CliRun.Of("capture", file, "u", "--format", "json")).Output);

        Assert.Equal(0.009, json.GetProperty("duration").GetDouble());
        Assert.Equal(
            """[{"place":1,"name":"u (V)","unit":"V","values":10,"min":0,"max":3}]""", json.GetProperty("columns").GetRawText());
        Assert.Equal("""{"rising_edges":3,"median_period":0.004,"median_high":0.001}""", json.GetProperty("pulses").GetRawText());
        Assert.Contains("u (V)", (await CliRun.Of("capture", file)).Output);
    }

    /// <summary>A sample each millisecond.</summary>
    private static string Trace(params double[] volts) =>
        "time (ms),u (V)\n" + string.Concat(volts.Select((value, ms) => $"{ms},{value}\n"));
}
