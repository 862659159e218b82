using Microsoft.Extensions.Time.Testing;

namespace Twin.Tests.Fleets;

/// <summary>A fake clock whose time of day can be set, as a system clock's can, while its timers and timestamps go on.</summary>
internal sealed class SettableClock : TimeProvider
{
    private readonly FakeTimeProvider monotonic = new(new DateTimeOffset(2026, 3, 1, 12, 0, 0, TimeSpan.Zero));

    /// <summary>How far the time of day has been set forward.</summary>
    public TimeSpan UtcOffset { get; set; }

    public override long TimestampFrequency => monotonic.TimestampFrequency;

    public void Advance(TimeSpan span) => monotonic.Advance(span);

    public override DateTimeOffset GetUtcNow() => monotonic.GetUtcNow() + UtcOffset;

    public override long GetTimestamp() => monotonic.GetTimestamp();

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period) =>
        monotonic.CreateTimer(callback, state, dueTime, period);
}
