using Twin.Actors.Fleets;

namespace Twin.Tests.Fleets;

public sealed class BackgroundPacerTests
{
    private const int Cores = 2;

    private static readonly TimeSpan Work = TimeSpan.FromMilliseconds(2);

    private readonly SettableClock clock = new();
    private readonly BackgroundPacer pacer;
    private TimeSpan cpuTime;

    public BackgroundPacerTests() => pacer = new BackgroundPacer(clock, () => cpuTime, Cores);

    [Fact]
    public void Full_cores_slow_background_work_only_for_a_while_after_urgent_work()
    {
        Spend(milliseconds: 10, busyShare: 1);
        Assert.Equal(TimeSpan.Zero, pacer.ChoosePause(Work));

        pacer.RecordUrgentRun();
        Spend(milliseconds: 10, busyShare: 1);
        Assert.True(pacer.ChoosePause(Work) > Work);

        Spend(milliseconds: 1000, busyShare: 1);
        Assert.Equal(TimeSpan.Zero, pacer.ChoosePause(Work));
    }

    [Fact]
    public void Urgent_work_slows_nothing_while_a_core_is_idle()
    {
        pacer.RecordUrgentRun();
        Spend(milliseconds: 10, busyShare: 0.5);

        Assert.Equal(TimeSpan.Zero, pacer.ChoosePause(Work));
    }

    [Fact]
    public void Rests_too_short_to_sleep_are_added_up_and_a_long_one_is_cut()
    {
        pacer.RecordUrgentRun();
        Spend(milliseconds: 10, busyShare: 1);

        var pauses = Enumerable.Range(0, 100).Select(_ => pacer.ChoosePause(TimeSpan.FromMicroseconds(10))).ToList();

        Assert.Equal(TimeSpan.Zero, pauses[0]);
        Assert.Contains(pauses, pause => pause >= TimeSpan.FromMilliseconds(1));
        Assert.True(pacer.ChoosePause(TimeSpan.FromSeconds(5)) < TimeSpan.FromMilliseconds(100));
    }

    private void Spend(double milliseconds, double busyShare)
    {
        var span = TimeSpan.FromMilliseconds(milliseconds);
        clock.Advance(span);
        cpuTime += span * busyShare * Cores;
    }
}
