using System.Threading.Channels;

namespace Twin.Actors.Fleets.Journal;

/// <summary>
/// Publishes a partition's stored events in order. It holds only the latest in memory, and reads the rest back from the
/// journal, so a broker may be away for any time.
/// </summary>
internal sealed class EventOutbox : IDisposable
{
    private const int HeldCommits = 8;
    private const int Page = 256;

    private static readonly TimeSpan RetryAfter = TimeSpan.FromSeconds(1);

    private readonly Channel<Stored> latest = Channel.CreateBounded<Stored>(
        new BoundedChannelOptions(HeldCommits) { FullMode = BoundedChannelFullMode.DropOldest });

    private readonly CancellationTokenSource stop = new();
    private readonly Task pump;
    private long head;
    private long published;

    public EventOutbox(int partition, PartitionPosition bookmark, IJournal journal, IFleetPublisher outlet)
    {
        published = bookmark.Published;
        Add([], bookmark.Head);
        var cancellation = stop.Token;
        pump = Task.Run(() => PumpAsync(partition, journal, outlet, cancellation));
    }

    public long Published => Volatile.Read(ref published);

    public long Waiting => Math.Max(0, Volatile.Read(ref head) - Published);

    /// <param name="lastPosition">That of the last of the events.</param>
    public void Add(IReadOnlyList<UnitEvent> events, long lastPosition)
    {
        Volatile.Write(ref head, lastPosition);
        latest.Writer.TryWrite(new Stored(events, lastPosition));
    }

    /// <summary>Takes no more, and gives what is left a little time to go out.</summary>
    public Task FinishAsync(TimeSpan patience)
    {
        latest.Writer.TryComplete();
        return Task.WhenAny(pump, Task.Delay(patience));
    }

    public void Dispose()
    {
        stop.Cancel();
        stop.Dispose();
    }

    private async Task PumpAsync(int partition, IJournal journal, IFleetPublisher outlet, CancellationToken cancellation)
    {
        await foreach (var stored in latest.Reader.ReadAllAsync(cancellation))
        {
            while (Published < stored.LastPosition)
            {
                try
                {
                    var events = Published + stored.Events.Count == stored.LastPosition
                        ? stored.Events
                        : await journal.BacklogAsync(partition, Published, Page);
                    await outlet.PublishAsync(events, cancellation);
                    Volatile.Write(ref published, events.Count == 0 ? stored.LastPosition : Published + events.Count);
                }
                catch (Exception) when (!cancellation.IsCancellationRequested)
                {
                    // The store or the broker is away, and says so itself. The events are safe, so they wait.
                    await Task.Delay(RetryAfter, cancellation);
                }
            }
        }
    }

    private sealed record Stored(IReadOnlyList<UnitEvent> Events, long LastPosition);
}
