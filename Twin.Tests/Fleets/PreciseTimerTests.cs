using System.Diagnostics;
using Twin.Actors.Fleets;

namespace Twin.Tests.Fleets;

public sealed class PreciseTimerTests
{
    private static readonly TimeSpan WaitLimit = TimeSpan.FromMinutes(1);

    [Fact]
    public async Task A_timer_that_is_moved_sooner_elapses_then_and_not_before()
    {
        var delay = TimeSpan.FromMilliseconds(3);
        var elapsed = new TaskCompletionSource<long>(TaskCreationOptions.RunContinuationsAsynchronously);
        using var timer = new PreciseTimer(() => elapsed.SetResult(Stopwatch.GetTimestamp()));
        timer.Change(TimeSpan.FromHours(1), Timeout.InfiniteTimeSpan);

        var setAt = Stopwatch.GetTimestamp();
        timer.Change(delay, Timeout.InfiniteTimeSpan);

        Assert.True(Stopwatch.GetElapsedTime(setAt, await elapsed.Task.WaitAsync(WaitLimit)) >= delay);
    }
}
