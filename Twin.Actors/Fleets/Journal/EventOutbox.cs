using System.Threading.Channels;

namespace Twin.Actors.Fleets.Journal;

/// <summary>
/// Publishes a partition's stored events in order. It holds only the latest commits' events in memory, and reads older ones back
/// from the journal, so the broker may be unreachable for any time.
/// </summary>
internal sealed class EventOutbox : IDisposable
{
    private const int CommitsInMemory = 8;
    private const int BacklogPageSize = 256;

    private static readonly TimeSpan RetryDelay = TimeSpan.FromSeconds(1);

    private readonly Channel<BacklogPage> latestCommits = Channel.CreateBounded<BacklogPage>(
        new BoundedChannelOptions(CommitsInMemory) { FullMode = BoundedChannelFullMode.DropOldest });

    private readonly CancellationTokenSource stopping = new();
    private readonly int partition;
    private readonly IJournal journal;
    private readonly IFleetPublisher publisher;
    private readonly MonotonicClock clock;
    private readonly ErrorReporter errors;
    private readonly Task publishing;
    private long storedPosition;
    private long publishedPosition;

    /// <summary>When the oldest unpublished event was stored, in UTC ticks. It means nothing while there is none.</summary>
    private long oldestStoredTicks;

    public EventOutbox(
        int partition,
        PartitionPosition position,
        IJournal journal,
        IFleetPublisher publisher,
        MonotonicClock clock,
        ErrorReporter errors)
    {
        this.clock = clock;
        this.errors = errors;
        this.partition = partition;
        this.journal = journal;
        this.publisher = publisher;
        publishedPosition = position.PublishedCount;

        // An entry with no events makes the loop read back whatever the partition's last owner left unpublished.
        Add([], position.EventCount);
        var cancellation = stopping.Token;
        publishing = Task.Run(() => PublishAllAsync(cancellation));
    }

    /// <summary>
    /// The position of the last event that the broker has. A position is an event's number among all the events of its partition,
    /// whereas <c>seq</c> is its number within its unit.
    /// </summary>
    public long Published => Volatile.Read(ref publishedPosition);

    public long UnpublishedCount => Math.Max(0, Volatile.Read(ref storedPosition) - Published);

    /// <summary>What has ended the publishing for good; null while it runs, and after it was told to end.</summary>
    public Exception? Failure => publishing.Exception?.GetBaseException();

    /// <summary>How long ago the oldest unpublished event was stored; zero if there is none.</summary>
    public TimeSpan UnpublishedAge
    {
        get
        {
            var ticks = UnpublishedCount == 0 ? 0 : clock.UtcNow.Ticks - Volatile.Read(ref oldestStoredTicks);
            return TimeSpan.FromTicks(Math.Max(0, ticks));
        }
    }

    /// <summary>Queues the events of a commit that has been stored.</summary>
    /// <param name="lastPosition">The position of the last of the events.</param>
    public void Add(IReadOnlyList<UnitEvent> events, long lastPosition)
    {
        var now = clock.UtcNow;
        if (UnpublishedCount == 0)
        {
            Volatile.Write(ref oldestStoredTicks, now.Ticks);
        }

        Volatile.Write(ref storedPosition, lastPosition);
        latestCommits.Writer.TryWrite(new BacklogPage(events, lastPosition, now));
    }

    /// <summary>Takes no more events. Completes once the rest are published, or the timeout has passed.</summary>
    public Task FinishAsync(TimeSpan timeout)
    {
        latestCommits.Writer.TryComplete();
        return Task.WhenAny(publishing, Task.Delay(timeout));
    }

    public void Dispose()
    {
        stopping.Cancel();
        stopping.Dispose();
    }

    private async Task PublishAllAsync(CancellationToken cancellation)
    {
        await foreach (var commit in latestCommits.Reader.ReadAllAsync(cancellation))
        {
            while (Published < commit.LastPosition)
            {
                try
                {
                    var page = await GetNextEventsAsync(commit);
                    Volatile.Write(ref oldestStoredTicks, page.FirstStoredAt.Ticks);
                    await publisher.PublishEventsAsync(page.Events, cancellation);
                    Volatile.Write(ref publishedPosition, page.LastPosition);
                }
                catch (Exception problem) when (!cancellation.IsCancellationRequested)
                {
                    errors.Report(ErrorPlace.Outbox, "Stored events could not be published, and will be tried again", problem);
                    await Task.Delay(RetryDelay, cancellation);
                }
            }
        }
    }

    /// <summary>Returns the commit's events if they are next in order, or else a page of older events from the journal.</summary>
    private async ValueTask<BacklogPage> GetNextEventsAsync(BacklogPage commit)
    {
        var isNext = Published + commit.Events.Count == commit.LastPosition;
        if (isNext)
        {
            return commit;
        }

        if (await journal.ReadBacklogAsync(partition, Published, BacklogPageSize) is { } page)
        {
            return page;
        }

        errors.Report(ErrorPlace.Outbox,
            $"Unpublished events of partition {partition} are missing from the store, and are skipped");
        return commit with { Events = [] };
    }
}
