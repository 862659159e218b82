using Twin.Actors.Fleets.Partitions;

namespace Twin.Tests.Fleets;

public sealed class LoadTurnsTests
{
    [Fact]
    public async Task A_partition_that_stops_while_it_waits_holds_up_no_other()
    {
        var turns = new LoadTurns();
        var queue = Enumerable.Range(0, 64).Select(_ => turns.Take()).ToList();
        Assert.True(queue[0].Begun.IsCompleted);
        Assert.False(queue[^1].Begun.IsCompleted);

        // From the back, so that most end before they have begun.
        foreach (var turn in queue.SkipLast(1).Reverse())
        {
            turn.Dispose();
        }

        await queue[^1].Begun.WaitAsync(TimeSpan.FromMinutes(1));
    }
}
