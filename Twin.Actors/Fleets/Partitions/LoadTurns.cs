using System.Diagnostics.CodeAnalysis;

namespace Twin.Actors.Fleets.Partitions;

/// <summary>
/// Lets only a few of a node's partitions load at a time. Rows are read faster than their units can be started, and the rows of
/// a whole fleet would take as much memory again as its units.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "Turns end after their node has, and the semaphore holds no handle.")]
internal sealed class LoadTurns
{
    /// <summary>One is read while two are started.</summary>
    private const int MaxAtOnce = 3;

    private readonly SemaphoreSlim free = new(MaxAtOnce);

    public Turn Take() => new(free);

    /// <summary>One partition's place in the queue. Disposing of it ends the turn, even one that has not come yet.</summary>
    internal sealed class Turn(SemaphoreSlim free) : IDisposable
    {
        private bool hasEnded;

        public Task Begun { get; } = free.WaitAsync();

        public void Dispose()
        {
            if (!hasEnded)
            {
                hasEnded = true;
                _ = Begun.ContinueWith(_ => free.Release(), TaskScheduler.Default);
            }
        }
    }
}
