using Twin.Actors.Circuit;
using Twin.Actors.Mirrors;
using Twin.Actors.Readers.Boards;
using Twin.Actors.Units;

using static Twin.Tests.Mirrors.ReferenceSamples;

namespace Twin.Tests.Mirrors;

/// <summary>How a crowd of mirrors takes turns at the work that can wait.</summary>
public sealed class ChoreBudgetTests
{
    private long nowNs;

    [Fact]
    public void Four_units_may_go_at_once_and_then_eight_a_second()
    {
        var budget = new ChoreBudget(() => nowNs);

        var atOnce = Enumerable.Range(0, 100).Count(number => budget.TryTake($"early-{number}"));
        nowNs += 250 * VirtualTime.Millisecond;
        var later = Enumerable.Range(0, 100).Count(number => budget.TryTake($"late-{number}"));

        Assert.Equal((4, 2), (atOnce, later));
    }

    [Fact]
    public async Task A_checkpoint_that_was_put_off_comes_once_with_the_first_sample_that_has_a_turn()
    {
        var budget = new ChoreBudget(() => nowNs);
        Assert.Equal(4, Enumerable.Range(0, 5).Count(number => budget.TryTake($"other-{number}")));
        var model = BoardFile.Load("bd81a74-reference");
        var mirror = new Mirror(new MirrorSetup("rig-1", model, model.DefaultInputs) { Chores = budget });
        await using var engine = UnitEngine.Start();

        // The first sample has an event, which never waits. The eighth completes the first baseline that is worth storing.
        List<int> storedAt = [];
        foreach (var (index, sample) in Series(0, 20, Healthy).Index())
        {
            nowNs = index < 15 ? 0 : VirtualTime.Second;
            if (await mirror.ProcessSampleAsync(engine, sample) is { Checkpoint: not null })
            {
                storedAt.Add(index);
            }
        }

        Assert.Equal([0, 15], storedAt);
    }
}
