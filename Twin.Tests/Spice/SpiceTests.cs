using Twin.Actors.Circuit;
using Twin.Tests.Support;
using Xunit.Abstractions;

namespace Twin.Tests.Spice;

/// <summary>
/// Compares the power stage with ngspice. Each run is three files: a switch-level netlist, its VOUT every 100 µs, and the same
/// run as a scenario.
/// </summary>
public sealed class SpiceTests(ITestOutputHelper output)
{
    private const long SampleEveryNs = 100 * VirtualTime.Microsecond;

    [Theory]
    [InlineData("boost-start")]
    [InlineData("buck-start")]
    [InlineData("dimmed-start")]
    [InlineData("late-start")]
    [InlineData("buck-boost-open")]
    [InlineData("sag-current-limit")]
    public async Task Vout_is_within_two_percent_of_ngspice(string run)
    {
        var samples = await TestScenarios.RecordWaveformAsync($"Twin.Tests/Spice/{run}.yaml", SampleEveryNs);
        var twinVoutAt = samples.ToDictionary(sample => sample.AtNs, sample => sample.Vout);
        var spice = ReadSpicePoints(run);

        var meanSquareError = spice.Average(point => Math.Pow(twinVoutAt[point.AtNs] - point.Vout, 2));
        var shareOfPeak = Math.Sqrt(meanSquareError) / spice.Max(point => point.Vout);

        output.WriteLine($"{run}: {shareOfPeak:P2} of the peak");
        Assert.InRange(shareOfPeak, 0, 0.02);
    }

    [Fact]
    public async Task An_open_string_latches_within_fifteen_percent_of_ngspice()
    {
        const double OpensAtSeconds = 75e-3;
        const double SpiceDelaySeconds = 2.30e-3;

        var result = await TestScenarios.RunAsync("Twin.Tests/Spice/buck-boost-open.yaml");

        var latch = Assert.Single(result.Events.OfType<Latched>());
        Assert.InRange(latch.T - OpensAtSeconds, SpiceDelaySeconds * 0.85, SpiceDelaySeconds * 1.15);
    }

    private static List<SpicePoint> ReadSpicePoints(string run)
    {
        var rows = File.ReadLines(Repo.PathTo($"Twin.Tests/Spice/{run}.csv")).Skip(1);
        return [.. rows.Select(ParseRow)];
    }

    private static SpicePoint ParseRow(string row)
    {
        var cells = row.Split(',');
        return new SpicePoint(VirtualTime.FromSeconds(double.Parse(cells[0])), Vout: double.Parse(cells[1]));
    }

    /// <summary>One row of ngspice's output.</summary>
    private sealed record SpicePoint(long AtNs, double Vout);
}
