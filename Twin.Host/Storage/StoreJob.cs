namespace Twin.Host.Storage;

/// <summary>Work that waits in a <see cref="StoreThread"/>'s queue, whatever the type of its result.</summary>
internal interface IStoreJob
{
    /// <summary>The jobs of one transaction run in ascending order of this.</summary>
    int LockOrder { get; }

    /// <summary>Does the work, and holds its result back until <see cref="Complete"/>.</summary>
    void Run(DbSession session);

    /// <summary>Gives the caller the result, or the failure if there is one.</summary>
    void Complete(Exception? failure);
}

/// <summary>A job whose task completes only after its transaction has been committed.</summary>
internal sealed class StoreJob<T>(Func<DbSession, T> work, int lockOrder)
    : TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously), IStoreJob
{
    private Action? deliverResult;

    public int LockOrder => lockOrder;

    public void Run(DbSession session)
    {
        var result = work(session);
        deliverResult = () => TrySetResult(result);
    }

    public void Complete(Exception? failure)
    {
        if (failure is null)
        {
            deliverResult?.Invoke();
        }
        else
        {
            TrySetException(failure);
        }
    }
}
