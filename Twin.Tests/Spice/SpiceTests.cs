using Twin.Actors.Circuit;
using Twin.Tests.Support;
using Xunit.Abstractions;

namespace Twin.Tests.Spice;

/// <summary>Each run is a switch-level ngspice netlist, its VOUT every 100 µs, and the same run as a scenario.</summary>
public sealed class SpiceTests(ITestOutputHelper output)
{
    private const long EveryNs = 100 * VirtualTime.Microsecond;

    [Theory]
    [InlineData("boost-start")]
    [InlineData("buck-start")]
    [InlineData("dimmed-start")]
    [InlineData("buck-boost-open")]
    [InlineData("sag-current-limit")]
    public async Task Vout_is_within_two_percent_of_ngspice(string run)
    {
        var ours = (await Lab.WaveformAsync($"Twin.Tests/Spice/{run}.yaml", EveryNs))
            .ToDictionary(sample => sample.AtNs, sample => sample.Vout);
        var theirs = File.ReadLines(Repo.PathTo($"Twin.Tests/Spice/{run}.csv")).Skip(1).Select(line => line.Split(','))
            .Select(cells => (AtNs: VirtualTime.FromSeconds(double.Parse(cells[0])), Vout: double.Parse(cells[1]))).ToList();

        var rms = Math.Sqrt(theirs.Average(point => Math.Pow(ours[point.AtNs] - point.Vout, 2))) / theirs.Max(
            point => point.Vout);

        output.WriteLine($"{run}: {rms:P2} of the peak");
        Assert.InRange(rms, 0, 0.02);
    }

    [Fact]
    public async Task An_open_string_latches_within_fifteen_percent_of_ngspice()
    {
        var result = await Lab.RunAsync("Twin.Tests/Spice/buck-boost-open.yaml");

        var latch = Assert.Single(result.Events.OfType<Latched>());
        Assert.InRange(latch.T - 75e-3, 2.41e-3 * 0.85, 2.41e-3 * 1.15);
    }
}
