using Twin.Actors.Chips;
using Twin.Actors.Studies.Scenarios;
using Twin.Tests.Support;

namespace Twin.Tests.Units;

/// <summary>
/// Ordinary use of a sound board raises nothing, at each corner and in every sample. The datasheets say of a dim start only that
/// it takes longer, and set no deadline for PWM after EN.
/// </summary>
public sealed class SoundBoardTests
{
    private const int GuaranteeSamples = 200;
    private const int FewSamples = 10;

    [Fact]
    public Task The_worked_example_of_BD81A44_starts() => AssertQuietAsync(
        "{ base: bd81a44-reference, topology: boost, supply: 7V }", "{ at: 0ms, set: { pwm: { duty: 1% } } }", GuaranteeSamples);

    [Theory]
    [InlineData("bd81a44", "100Hz", "0.05%")]
    [InlineData("bd81a44", "200Hz", "10%")]
    [InlineData("bd81a44", "1kHz", "0.5%")]
    [InlineData("bd81a74", "100Hz", "0.01%")]
    [InlineData("bd81a74", "100Hz", "5%")]
    [InlineData("bd81a74", "200Hz", "1%")]
    [InlineData("bd81a34", "200Hz", "1%")]
    [InlineData("bd8113", "200Hz", "10%")]
    public Task A_dim_start(string chip, string frequency, string duty) => AssertQuietAsync(
        AtLowestSupply(chip), $$"""{ at: 0ms, set: { pwm: { frequency: {{frequency}}, duty: {{duty}} } } }""");

    /// <summary>Soft start ends at 66 ms or sooner, and a chip that can sleep does so at about 109 ms.</summary>
    [Theory]
    [InlineData("bd81a44", "55ms", "10%")]
    [InlineData("bd81a74", "80ms", "100%")]
    [InlineData("bd81a74", "105ms", "1%")]
    [InlineData("bd81a34", "80ms", "100%")]
    [InlineData("bd8113", "80ms", "100%")]
    public Task PWM_that_begins_after_EN(string chip, string at, string duty) => AssertQuietAsync(
        AtLowestSupply(chip), $$"""{ at: 0ms, set: { pwm: { duty: 0% } } }, { at: {{at}}, set: { pwm: { duty: {{duty}} } } }""");

    [Theory]
    [InlineData("bd81a44")]
    [InlineData("bd81a74")]
    [InlineData("bd81a34")]
    public Task A_wake_from_sleep_at_1_percent(string chip) => AssertQuietAsync(
        AtLowestSupply(chip), "{ at: 100ms, set: { pwm: { duty: 0% } } }, { at: 300ms, set: { pwm: { duty: 1% } } }");

    [Theory]
    [InlineData("bd81a44")]
    [InlineData("bd81a74")]
    [InlineData("bd81a34")]
    public Task A_slow_fade_in(string chip) => AssertQuietAsync(
        AtLowestSupply(chip), "{ at: 0ms, set: { pwm: { duty: 0% } } }, { at: 1ms, set: { pwm: { duty: 25% } }, ramp: 500ms }");

    [Theory]
    [InlineData("bd81a74", "470u")]
    [InlineData("bd81a34", "100u")]
    public Task A_start_into_a_large_c_out(string chip, string cOut) => AssertQuietAsync(
        $$"""{ base: {{chip}}-reference, supply: 9V, parts: { c_out: {{cOut}} } }""", "{ at: 0ms, set: { en: true } }");

    [Theory]
    [InlineData("{ at: 40ms, set: { pwm: { duty: 1% } } }")]
    [InlineData("{ at: 100ms, set: { pwm: { duty: 0.02% } } }, { at: 500ms, set: { pwm: { duty: 100% } } }")]
    [InlineData("{ at: 0ms, set: { ambient: 85 } }, { at: 200ms, set: { ambient: -40 } }")]
    [InlineData("{ at: 200ms, inject: { fault: vf-drift, channel: 1, volts: 0.5 } }")]
    public async Task A_step_of_duty_ambient_or_Vf(string steps)
    {
        foreach (var chip in new[] { "bd81a44", "bd81a74", "bd81a34" })
        {
            await AssertQuietAsync(AtLowestSupply(chip), steps);
        }
    }

    /// <summary>BD81A34's Fig. 13 shows 0.02 % at 150 Hz, and its table guarantees a pulse of 1 us.</summary>
    [Theory]
    [InlineData("12V", "27k", "150Hz", 0.0002, GuaranteeSamples)]
    [InlineData("9V", "27k", "150Hz", 0.0002, FewSamples)]
    [InlineData("9V", "27k", "100Hz", 0.0001, FewSamples)]
    [InlineData("9V", "8.2k", "150Hz", 0.0002, FewSamples)]
    [InlineData("9V", "3.9k", "150Hz", 0.0002, FewSamples)]
    public Task BD81A34_stays_lit_at_its_shortest_pulse(string vcc, string rRt, string frequency, double duty, int samples) =>
        AssertAlwaysPassesAsync(samples, $$"""
            board: { base: bd81a34-reference, supply: {{vcc}}, parts: { r_rt: {{rRt}} } }
            duration: 4s
            steps: [{ at: 50ms, set: { pwm: { frequency: {{frequency}}, duty: {{duty}} } } }]
            expect:
              - { never: { type: fail } }
              - { state: { mode: running, brightness: [{{duty * 0.9}}, {{duty * 1.1}}] } }
            """);

    private static string AtLowestSupply(string chip) => $$"""{ base: {{chip}}-reference, supply: 9V }""";

    private static Task AssertQuietAsync(string board, string steps, int samples = FewSamples) =>
        AssertAlwaysPassesAsync(samples, $$"""
            board: {{board}}
            duration: 700ms
            steps: [{{steps}}]
            expect:
              - { never: { type: fail } }
              - { never: { type: latched } }
              - { never: { type: detected, protection: ocp } }
              - { never: { type: detected, protection: ovp } }
              - { state: { mode: running, health: ok } }
            """);

    private static async Task AssertAlwaysPassesAsync(int samples, string yaml)
    {
        await TestScenarios.AssertPassesAsync(yaml);

        var scenario = TestScenarios.Read(yaml);
        foreach (var corner in new[] { Limit.Min, Limit.Max })
        {
            var result = await TestScenarios.Engine.RunAsync(scenario.WithVariation(Variation.AtCorner(corner)));
            Assert.True(result.Passed, $"The {corner} corner fails:\n{yaml}");
        }

        var sweep = await TestScenarios.Engine.SweepAsync(scenario, samples, seed: 1);
        Assert.Equal(samples, sweep.Passes);
    }
}
