using Twin.Actors.Mirrors;
using Twin.Actors.Readers.Boards;
using Twin.Tests.Support;
using static Twin.Tests.Mirrors.ReferenceSamples;

namespace Twin.Tests.Mirrors;

/// <summary>
/// A latched string's pin is 23.4 V less its remaining LEDs at 20 µA. Each LED here is a diode that drops 3.2 V at 50 mA, with
/// the shape of a real one: at 20 µA that is 0.43 of Vf for the softest of 15 white LEDs, and 0.76 for the hardest.
/// </summary>
public sealed class ShortedLedCountTests
{
    public static TheoryData<int> Counts => [2, 3, 4, 5, 6, 7];

    [Theory]
    [MemberData(nameof(Counts))]
    public async Task The_true_count_ranks_first_or_equal_whatever_the_LED(int shorted)
    {
        foreach (var darkShare in new[] { 0.43, 0.55, 0.64, 0.76 })
        {
            var counts = await FindFirstRankedCountsAsync("bd81a74-reference", shorted, darkShare * 3.2);

            Assert.Contains(shorted, counts);
            Assert.InRange(counts.Count, 1, 4);
        }
    }

    [Theory]
    [MemberData(nameof(Counts))]
    public async Task With_typical_LEDs_the_true_count_is_listed_first(int shorted) =>
        Assert.Equal(shorted, (await FindFirstRankedCountsAsync("bd81a74-reference", shorted, darkVolts: 0.66 * 3.2))[0]);

    /// <summary>The model gives 4 x 25.69 mV x ln(I / 4.3e-14) + 7 x I: 3.2 V at 50 mA and 2.05 V at 20 µA.</summary>
    [Theory]
    [MemberData(nameof(Counts))]
    public async Task With_the_boards_own_curve_it_ranks_first_alone(int shorted)
    {
        const string Board = "{ base: bd81a74-reference, leds: { curve: '.model W D(IS=4.3e-14 N=4 RS=7)' } }";

        Assert.Equal([shorted], await FindFirstRankedCountsAsync(Board, shorted, darkVolts: 2.05));
    }

    private static async Task<List<int?>> FindFirstRankedCountsAsync(string board, int shorted, double darkVolts)
    {
        TelemetrySample Latched(double second) =>
            Healthy(second).WithChannel(1, vpin: 23.4 - ((7 - shorted) * darkVolts), current: 0) with { Fail2 = true };

        var model = BoardFile.Read(Document.Parse(board, "board.yaml"), folder: null);
        TelemetrySample[] log = [.. Series(0, 20, Healthy), .. Series(20, 20, Latched)];
        var found = await LogDiagnosis.RunAsync(TestScenarios.Engine, model, log);
        var first = found.Candidates.Where(candidate => candidate.Score == found.Candidates[0].Score).ToList();
        Assert.All(first, candidate => Assert.Equal((FaultKind.LedShort, 1), (candidate.Fault.Kind, candidate.Fault.Channel)));
        return first.ConvertAll(candidate => candidate.Fault.Leds);
    }
}
