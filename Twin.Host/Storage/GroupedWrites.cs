using System.Collections.Concurrent;

namespace Twin.Host.Storage;

/// <summary>Gathers the writes that come while the last are being committed, so that one round trip serves them all.</summary>
/// <param name="write">Makes a group's writes, and gives those that were accepted, numbered from 1.</param>
internal sealed class GroupedWrites<T>(StoreThread writer, int lockOrder, Func<DbSession, T[], List<long>> write)
{
    private readonly ConcurrentQueue<WaitingWrite> waiting = new();

    /// <summary>1 while a loop writes what is waiting.</summary>
    private int isWriting;

    /// <returns>Whether it was accepted.</returns>
    public Task<bool> WriteAsync(T item)
    {
        var outcome = new TaskCompletionSource<bool>(TaskCreationOptions.RunContinuationsAsynchronously);
        waiting.Enqueue(new WaitingWrite(item, outcome));
        _ = WriteWaitingAsync();
        return outcome.Task;
    }

    private async Task WriteWaitingAsync()
    {
        while (!waiting.IsEmpty)
        {
            var wasWriting = Interlocked.Exchange(ref isWriting, 1) == 1;
            if (wasWriting)
            {
                return;
            }

            await WriteGroupAsync();
            Interlocked.Exchange(ref isWriting, 0);
        }
    }

    private async Task WriteGroupAsync()
    {
        List<WaitingWrite> group = [];
        while (waiting.TryDequeue(out var next))
        {
            group.Add(next);
        }

        try
        {
            var accepted = await writer.RunAsync(session => write(session, [.. group.Select(one => one.Item)]), lockOrder);
            foreach (var (index, one) in group.Index())
            {
                one.Outcome.SetResult(accepted.Contains(index + 1));
            }
        }
        catch (Exception problem)
        {
            group.ForEach(one => one.Outcome.SetException(problem));
        }
    }

    private sealed record WaitingWrite(T Item, TaskCompletionSource<bool> Outcome);
}
