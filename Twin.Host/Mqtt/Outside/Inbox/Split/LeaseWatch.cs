using Twin.Actors.Fleets;
using Twin.Host.Storage;

namespace Twin.Host.Mqtt.Outside.Inbox.Split;

/// <summary>Lets a node's sessions wait for those of other nodes. All who are waiting share each query.</summary>
internal sealed class LeaseWatch(SqlInbox store, ErrorReporter errors)
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(15);
    private static readonly TimeSpan RetryDelay = TimeSpan.FromMilliseconds(250);

    private readonly Lock gate = new();
    private Task<InboxLeases?> nextRead = Task.FromResult<InboxLeases?>(null);

    /// <summary>It waits out an outage of the store.</summary>
    public async Task<InboxLeases> WaitUntilAsync(Func<InboxLeases, bool> condition, CancellationToken cancellation)
    {
        while (true)
        {
            var leases = await JoinNextRead().WaitAsync(cancellation);
            if (leases is not null && condition(leases))
            {
                return leases;
            }
        }
    }

    private Task<InboxLeases?> JoinNextRead()
    {
        lock (gate)
        {
            if (nextRead.IsCompleted)
            {
                nextRead = ReadSoonAsync();
            }

            return nextRead;
        }
    }

    private async Task<InboxLeases?> ReadSoonAsync()
    {
        await Task.Delay(PollInterval);
        try
        {
            return await store.ReadLeasesAsync();
        }
        catch (FleetUnavailableException problem)
        {
            errors.Report(ErrorPlace.Mqtt, "The inbox's leases cannot be read", problem);
            await Task.Delay(RetryDelay);
            return null;
        }
    }
}
