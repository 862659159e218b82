using Twin.Actors.Circuit;
using Twin.Tests.Support;

namespace Twin.Tests.Units;

/// <summary>Soft start's limit really holds the coil's current, and hides no overload and no start that is too slow.</summary>
public sealed class PeakLimitTests
{
    [Fact]
    public async Task A_late_start_peaks_at_95_percent_of_OCP()
    {
        var samples = await TestScenarios.RecordWaveformAsync("Twin.Tests/Spice/late-start.yaml", 3 * VirtualTime.Microsecond);

        Assert.Equal(0.95 * 0.2 / 0.075, samples.Max(sample => sample.PeakAmperes), 1e-9);
    }

    /// <summary>
    /// Each r_cs puts OCP under the peak that the load needs. The limit lapses after 1 ms of cut pulses in mid-run. From power-up
    /// it outlasts soft start by t_ss or 8192 pulses, but OCP still comes before SCP could latch.
    /// </summary>
    [Theory]
    [InlineData("bd81a74", "27k", "200m", "200ms", "100%", "[201ms, 203ms]")]
    [InlineData("bd81a74", "27k", "200m", "200ms", "5%", "[215ms, 260ms]")]
    [InlineData("bd81a74", "27k", "200m", "0ms", "100%", "[93ms, 175ms]")]
    [InlineData("bd81a44", "3.9k", "300m", "0ms", "100%", "[69ms, 81ms]")]
    [InlineData("bd81a34", "27k", "800m", "200ms", "100%", "[201ms, 203ms]")]
    [InlineData("bd81a34", "27k", "800m", "0ms", "100%", "[13ms, 109ms]")]
    [InlineData("bd8113", "100k", "1", "200ms", "100%", "[201ms, 203ms]")]
    public Task An_overload_outlasts_the_limit(string chip, string rRt, string rCs, string at, string duty, string between) =>
        TestScenarios.AssertPassesAsync($$"""
            board: { base: {{chip}}-reference, parts: { r_rt: {{rRt}} } }
            duration: 300ms
            steps:
              - { at: 0ms, set: { pwm: { duty: {{duty}} } } }
              - { at: {{at}}, inject: { fault: part-drift, part: r_cs, value: {{rCs}} } }
            expect: [{ event: { type: detected, protection: ocp }, between: {{between}} }]
            """);

    /// <summary>From power-up, OCP comes while SS is still rising: before 66 ms, or 6.6 ms on BD81A34.</summary>
    [Theory]
    [InlineData("bd81a74", "0ms", "[0ms, 66ms]")]
    [InlineData("bd81a74", "200ms", "[200ms, 200.1ms]")]
    [InlineData("bd81a34", "0ms", "[0ms, 6.6ms]")]
    [InlineData("bd81a34", "200ms", "[200ms, 200.1ms]")]
    public Task No_limit_holds_a_shorted_output(string chip, string at, string between) =>
        TestScenarios.AssertPassesAsync($$"""
            board: {{chip}}-reference
            duration: 210ms
            steps: [{ at: {{at}}, inject: { fault: vout-short } }]
            expect: [{ event: { type: fail, pin: FAIL1, asserted: true, protection: ocp }, between: {{between}} }]
            """);

    [Fact]
    public Task With_c_ss_open_the_inrush_reaches_OCP() => TestScenarios.AssertPassesAsync("""
        board: bd81a74-reference
        duration: 10ms
        steps: [{ at: 0ms, inject: { fault: part-open, part: c_ss } }]
        expect: [{ event: { type: fail, pin: FAIL1, asserted: true, protection: ocp }, between: [0ms, 1ms] }]
        """);

    /// <summary>BD81A44's t1 is 0.45 s here, and t2 0.16 s. The other two have no trailing pulses to start with.</summary>
    [Theory]
    [InlineData("{ base: bd81a44-reference, topology: boost }", "0.1%")]
    [InlineData("bd81a34-reference", "0.05%")]
    [InlineData("bd8113-reference", "1%")]
    public Task A_start_that_is_too_dim_still_latches_SCP(string board, string duty) =>
        TestScenarios.AssertPassesAsync($$"""
            board: {{board}}
            duration: 200ms
            steps: [{ at: 0ms, set: { pwm: { duty: {{duty}} } } }]
            expect: [{ event: { type: latched, protection: scp } }]
            """);
}
