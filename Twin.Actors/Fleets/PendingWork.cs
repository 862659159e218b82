namespace Twin.Actors.Fleets;

/// <summary>
/// Work for threads of its own, first in, first out. A thread that waits for it sleeps at once: BlockingCollection spins first,
/// which takes a core from the very threads that it waits for.
/// </summary>
internal sealed class PendingWork<T>
    where T : class
{
    /// <summary>It is also the lock for itself and for <see cref="isClosed"/>.</summary>
    private readonly Queue<T> items = [];
    private bool isClosed;

    public int Count
    {
        get
        {
            lock (items)
            {
                return items.Count;
            }
        }
    }

    /// <returns>False if it is closed.</returns>
    public bool TryAdd(T item)
    {
        lock (items)
        {
            if (isClosed)
            {
                return false;
            }

            items.Enqueue(item);
            Monitor.Pulse(items);
            return true;
        }
    }

    /// <summary>Waits for an item. Null once it is closed and empty.</summary>
    public T? Take()
    {
        lock (items)
        {
            while (items.Count == 0 && !isClosed)
            {
                Monitor.Wait(items);
            }

            return items.Count > 0 ? items.Dequeue() : null;
        }
    }

    /// <summary>Takes up to so many items, without waiting.</summary>
    public List<T> TakeWaiting(int maxCount)
    {
        lock (items)
        {
            List<T> taken = [];
            while (taken.Count < maxCount && items.Count > 0)
            {
                taken.Add(items.Dequeue());
            }

            return taken;
        }
    }

    /// <summary>Takes no more items. Those that are waiting can still be taken.</summary>
    public void Close()
    {
        lock (items)
        {
            isClosed = true;
            Monitor.PulseAll(items);
        }
    }
}
