using Twin.Actors.Readers.Boards;
using Xunit.Abstractions;

namespace Twin.Tests.Mirrors;

/// <summary>Measures false alarms and diagnoses over many stand-ins. It prints the figures of docs/real-units.md.</summary>
public sealed class PopulationTests(ITestOutputHelper output)
{
    /// <summary>TWIN_STAND_INS sets another size, and TWIN_STAND_IN_SEED another population.</summary>
    [Fact]
    public async Task Healthy_stand_ins_do_not_diverge_and_faulty_ones_are_diagnosed()
    {
        var countPerBoard = ReadSetting("TWIN_STAND_INS", 1000) / BoardFile.BuiltInNames.Length;
        var firstSeed = ReadSetting("TWIN_STAND_IN_SEED", 1);

        var runs = BoardFile.BuiltInNames
            .Select((board, index) => RunBoardAsync(board, firstSeed + (index * countPerBoard), countPerBoard));
        var all = (await Task.WhenAll(runs)).SelectMany(results => results).ToList();
        var visible = all.FindAll(result => result.IsFaultVisible);
        var oneLed = all.FindAll(result => result.Fault is { Kind: FaultKind.LedShort, Leds: 1 });
        PrintReport(all, visible, oneLed);

        Assert.True(all.Count(result => result.HadFalseAlarm) < 0.001 * all.Count);
        Assert.True(visible.Count(result => result.IsRankedFirst) >= 0.95 * visible.Count);
        Assert.NotEmpty(oneLed);
        Assert.All(oneLed, result => Assert.True(result.IsRankedFirst, result.ToString()));

        // Many faults leave a unit equally dark, and so tie. Those that change one string, or the current, should not. Only
        // the counts of a latched string's LEDs may, since the reference boards give no curve to say what a dark LED drops.
        var distinct = visible.FindAll(
            result => result.Fault.Kind is FaultKind.LedShort or FaultKind.VfDrift or FaultKind.PartDrift);
        Assert.True(distinct.Count(result => result.IsRankedFirstAlone || result.LeadsOnlyOtherCounts) >= 0.95 * distinct.Count);
    }

    private static int ReadSetting(string name, int defaultValue) =>
        int.TryParse(Environment.GetEnvironmentVariable(name), out var value) ? value : defaultValue;

    private static async Task<List<StandInResult>> RunBoardAsync(string board, int firstSeed, int count)
    {
        var population = new StandInPopulation(BoardFile.Load(board));
        var results = new List<StandInResult>();
        foreach (var seed in Enumerable.Range(firstSeed, count))
        {
            results.Add(await population.RunStandInAsync(seed));
        }

        return results;
    }

    private void PrintReport(List<StandInResult> all, List<StandInResult> visible, List<StandInResult> oneLed)
    {
        output.WriteLine($"{all.Count} stand-ins; diverged while healthy: {all.Count(result => result.HadFalseAlarm)}");
        output.WriteLine($"faults that show in no signal: {all.Count - visible.Count}");
        PrintCounts("all that show", visible);
        PrintCounts("one shorted LED", oneLed);
        foreach (var kind in visible.GroupBy(result => result.Fault.Kind).OrderBy(kind => kind.Key))
        {
            PrintCounts(kind.Key.Wire(), [.. kind]);
        }

        foreach (var board in visible.GroupBy(result => result.Board))
        {
            PrintCounts(board.Key, [.. board]);
        }

        foreach (var result in all)
        {
            var wasMissed = result.IsFaultVisible && !result.IsRankedFirst;
            if (result.HadFalseAlarm || wasMissed)
            {
                output.WriteLine(result.ToString());
            }
        }
    }

    private void PrintCounts(string title, List<StandInResult> results)
    {
        var first = results.Count(result => result.IsRankedFirst);
        var firstAlone = results.Count(result => result.IsRankedFirstAlone);
        var leading = results.Count(result => result.LeadsOnlyOtherCounts && !result.IsRankedFirstAlone);
        output.WriteLine($"{title}: {results.Count}, first or tied {first}, alone {firstAlone}, ahead of equal counts {leading}");
    }
}
