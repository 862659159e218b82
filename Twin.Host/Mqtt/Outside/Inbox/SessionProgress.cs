using System.Collections.Concurrent;
using System.Threading.Channels;

namespace Twin.Host.Mqtt.Outside.Inbox;

/// <summary>How far a session's requests have got, until its reader stores that.</summary>
internal sealed class SessionProgress(long reached)
{
    private readonly ConcurrentQueue<long> done = new();

    /// <summary>Holds an item while <see cref="Reached"/> has news.</summary>
    private readonly Channel<bool> news = Channel.CreateBounded<bool>(1);
    private Task? nextNews;

    /// <summary>All that came before this place is done.</summary>
    public long Reached => Volatile.Read(ref reached);

    /// <summary>Calls come one after another, since each place waits for the one before it.</summary>
    public void Reach(long place)
    {
        if (place > Reached)
        {
            Volatile.Write(ref reached, place);
            news.Writer.TryWrite(true);
        }
    }

    public void AddDone(long position) => done.Enqueue(position);

    /// <summary>Adds the positions of the requests that have been done since the last call.</summary>
    public void MoveDoneTo(List<long> positions)
    {
        while (done.TryDequeue(out var position))
        {
            positions.Add(position);
        }
    }

    /// <summary>Waits out the interval, unless a place is reached: other sessions wait to hear of that.</summary>
    public async Task WaitUntilDueAsync(TimeSpan interval, CancellationToken stop)
    {
        nextNews ??= news.Reader.ReadAsync(CancellationToken.None).AsTask();
        await Task.WhenAny(nextNews, Task.Delay(interval, stop));
        stop.ThrowIfCancellationRequested();
        if (nextNews.IsCompleted)
        {
            nextNews = null;
        }
    }
}
