using Twin.Host.Formats.Boards;
using Xunit.Abstractions;

namespace Twin.Tests.Mirrors;

public sealed class PopulationTests(ITestOutputHelper output)
{
    /// <summary>TWIN_STAND_INS sets another size, and TWIN_STAND_IN_SEED another population.</summary>
    [Fact]
    public async Task Healthy_stand_ins_do_not_diverge_and_faulty_ones_are_diagnosed()
    {
        var (each, first) = (Setting("TWIN_STAND_INS", 1000) / BoardFile.BuiltInNames.Length, Setting("TWIN_STAND_IN_SEED", 1));
        var boards = await Task.WhenAll(BoardFile.BuiltInNames.Select(async (name, index) =>
        {
            var (population, lived) = (new Population(BoardFile.Load(name)), new List<Life>());
            foreach (var seed in Enumerable.Range(first + (index * each), each))
            {
                lived.Add(await population.LiveAsync(seed));
            }

            return lived;
        }));
        var lives = boards.SelectMany(board => board).ToList();
        var showing = lives.FindAll(life => life.Shows);
        var oneLed = lives.FindAll(life => life.Fault is { Kind: FaultKind.LedShort, Leds: 1 });

        output.WriteLine($"{lives.Count} stand-ins; diverged while healthy: {lives.Count(life => life.FalseAlarm is not null)}");
        output.WriteLine($"faults that show in no signal: {lives.Count - showing.Count}");
        Report("all that show", showing);
        Report("one shorted LED", oneLed);
        showing.GroupBy(life => life.Fault.Kind).OrderBy(kind => kind.Key).ToList()
            .ForEach(kind => Report(kind.Key.Wire(), [.. kind]));
        showing.GroupBy(life => life.Board).ToList().ForEach(board => Report(board.Key, [.. board]));
        lives.FindAll(life => life.FalseAlarm is not null || (life.Shows && !life.Found))
            .ForEach(life => output.WriteLine(life.ToString()));

        Assert.True(lives.Count(life => life.FalseAlarm is not null) < 0.001 * lives.Count);
        Assert.True(showing.Count(life => life.Found) >= 0.95 * showing.Count);
        Assert.NotEmpty(oneLed);
        Assert.All(oneLed, life => Assert.True(life.Found, life.ToString()));

        // Many faults leave a unit equally dark. Those that mark one string, or the current, have no such excuse for a tie.
        var distinct = showing.FindAll(life => life.Fault.Kind is FaultKind.LedShort or FaultKind.VfDrift or FaultKind.PartDrift);
        Assert.True(distinct.Count(life => life.Found && life.First.Count() == 1) >= 0.95 * distinct.Count);
    }

    private static int Setting(string name, int usual) =>
        int.TryParse(Environment.GetEnvironmentVariable(name), out var value) ? value : usual;

    private void Report(string title, List<Life> lives) => output.WriteLine(
        $"{title}: {lives.Count}, first or tied {lives.Count(life => life.Found)}"
        + $", first alone {lives.Count(life => life.Found && life.First.Count() == 1)}");
}
