using Twin.Actors.Circuit;
using Twin.Tests.Support;
using Xunit.Abstractions;

namespace Twin.Tests.Spice;

/// <summary>
/// Compares the faults of the power stage with ngspice. Each netlist in Faults is named board.part.failure, starts near its
/// steady state, and fails at 1 ms. <c>ngspice -b NAME.cir</c> writes NAME.dat beside it.
/// </summary>
public sealed class FaultSpiceTests(ITestOutputHelper output)
{
    private const string Folder = "Twin.Tests/Spice/Faults";
    private const long SampleEveryNs = 100 * VirtualTime.Microsecond;

    /// <summary>The twin's time at the netlist's time 0. Its start-up is long over by then.</summary>
    private const long SettledNs = 299 * VirtualTime.Millisecond;

    private const long FailsNs = VirtualTime.Millisecond;
    private const long MeanFromNs = 2 * VirtualTime.Millisecond;

    /// <summary>Here the coil rings with c_out. The twin gives the middle of the ringing, so means are compared.</summary>
    private static readonly string[] RingingRuns =
        ["boost.diode_out.short", "bd9421.diode_out.short", "buck.fet_high.short", "buck.diode_freewheel.short"];

    public static TheoryData<string> Runs =>
        [.. new DirectoryInfo(Repo.PathTo(Folder)).GetFiles("*.cir").Select(file => file.Name[..^".cir".Length]).Order()];

    [Theory]
    [MemberData(nameof(Runs))]
    public async Task Vout_is_within_two_percent_of_ngspice(string run)
    {
        var samples = await TestScenarios.RecordWaveformAsync(WriteScenario(run), SampleEveryNs);
        var twinVoutAt = samples.ToDictionary(sample => sample.AtNs - SettledNs, sample => sample.Vout);
        var spice = ReadSpicePoints(run);

        var errorVolts = RingingRuns.Contains(run) ? FindErrorOfMean(twinVoutAt, spice) : FindRmsError(twinVoutAt, spice);
        var shareOfVout = errorVolts / spice.Last(point => point.AtNs < FailsNs).Vout;

        output.WriteLine($"{run}: {shareOfVout:P2} of VOUT before the fault");
        Assert.InRange(shareOfVout, 0, 0.02);
    }

    [Theory]
    [MemberData(nameof(Runs))]
    public async Task OCP_trips_where_it_does_in_ngspice(string run)
    {
        var result = await TestScenarios.RunAsync(WriteScenario(run));
        var spice = ReadSpicePoints(run);

        var trips = result.Events.OfType<Detected>().Where(detected => detected.Protection == Protection.Ocp);
        Assert.DoesNotContain(spice, point => point.AtNs < FailsNs && point.HasOcpTripped);
        Assert.Equal(spice[^1].HasOcpTripped, trips.Any(trip => VirtualTime.FromSeconds(trip.T) >= SettledNs));
    }

    private static string WriteScenario(string run)
    {
        var names = run.Split('.');
        return $$"""
            board: {{Folder}}/{{names[0]}}.yaml
            duration: 303ms
            steps: [{ at: 300ms, inject: { fault: part-{{names[2]}}, part: {{names[1]}} } }]
            """;
    }

    private static double FindRmsError(Dictionary<long, double> twinVoutAt, List<FaultRunPoint> spice)
    {
        var afterFault = spice.Where(point => point.AtNs > FailsNs);
        return Math.Sqrt(afterFault.Average(point => Math.Pow(twinVoutAt[point.AtNs] - point.Vout, 2)));
    }

    private static double FindErrorOfMean(Dictionary<long, double> twinVoutAt, List<FaultRunPoint> spice)
    {
        var points = spice.FindAll(point => point.AtNs >= MeanFromNs);
        var milliseconds = (points[^1].AtNs - points[0].AtNs) / (double)VirtualTime.Millisecond;
        var spiceMean = (points[^1].VoltMilliseconds - points[0].VoltMilliseconds) / milliseconds;
        return Math.Abs(points.Average(point => twinVoutAt[point.AtNs]) - spiceMean);
    }

    private static List<FaultRunPoint> ReadSpicePoints(string run) =>
        [.. File.ReadLines(Repo.PathTo($"{Folder}/{run}.dat")).Skip(1).Select(ParseRow)];

    private static FaultRunPoint ParseRow(string row)
    {
        var cells = row.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(double.Parse).ToArray();
        return new FaultRunPoint(VirtualTime.FromSeconds(cells[0]), cells[1], cells[2], HasOcpTripped: cells[3] > 0.5);
    }

    /// <summary>One row of ngspice's output.</summary>
    /// <param name="VoltMilliseconds">The integral of VOUT so far.</param>
    private sealed record FaultRunPoint(long AtNs, double Vout, double VoltMilliseconds, bool HasOcpTripped);
}
