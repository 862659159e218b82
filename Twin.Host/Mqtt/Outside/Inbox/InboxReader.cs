using Twin.Actors.Fleets;
using Twin.Host.Storage;

namespace Twin.Host.Mqtt.Outside.Inbox;

/// <summary>Reads one session of the inbox, from a claim until this node stops or another node claims it.</summary>
internal sealed class InboxReader : IDisposable
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(10);
    private static readonly TimeSpan BeatInterval = TimeSpan.FromSeconds(1);

    /// <summary>How long a stop waits for the requests that are under way, and again for its last write.</summary>
    private static readonly TimeSpan StopTimeout = TimeSpan.FromSeconds(3);

    private readonly InboxContext context;
    private readonly ISessionRole role;
    private readonly InboxSession session;
    private readonly SessionProgress progress;
    private readonly InboxDispatcher dispatcher;
    private readonly CancellationTokenSource abandon = new();
    private readonly List<long> unsavedDone = [];
    private InboxLease saved;
    private long lastBeatTimestamp;

    public InboxReader(InboxContext context, ISessionRole role, InboxLease lease)
    {
        this.context = context;
        this.role = role;
        saved = lease;
        session = new InboxSession(context, role, lease);
        progress = new SessionProgress(lease.Reached);
        dispatcher = new InboxDispatcher(context, role, progress, abandon.Token);
    }

    /// <summary>The requests that have arrived and are not done.</summary>
    public int Backlog => session.Arrivals.Count + dispatcher.UnderWayCount;

    /// <summary>Returns when another node has claimed the session, or when a stop has handed it back.</summary>
    public async Task RunAsync(CancellationToken stop)
    {
        var stored = await context.Store.ReadAllAsync(saved).WaitAsync(stop);
        var intake = new InboxIntake(context, role, new Admissions(context, role, saved, stored), session, dispatcher);
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(stop);
        Task[] parts = [session.RunAsync(ending.Token), intake.RunAsync(stored, ending.Token), KeepSavingAsync(ending.Token)];
        var firstToEnd = await Task.WhenAny(parts);
        await ending.CancelAsync();
        await Task.WhenAll(parts).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (stop.IsCancellationRequested)
        {
            await HandBackAsync();
        }
        else
        {
            await firstToEnd;
        }
    }

    public void Dispose()
    {
        abandon.Cancel();
        abandon.Dispose();
    }

    /// <summary>Returns if another node has claimed the session.</summary>
    private async Task KeepSavingAsync(CancellationToken stop)
    {
        var isStillReader = true;
        while (isStillReader)
        {
            await progress.WaitUntilDueAsync(role.SaveInterval, stop);
            progress.MoveDoneTo(unsavedDone);
            var hasNews = unsavedDone.Count > 0
                || session.Confirmed != saved.Confirmed
                || session.Filters != saved.Filters
                || progress.Reached != saved.Reached;
            if (hasNews || IsBeatDue())
            {
                // A reader that cannot reach the broker shows no life, so that a node that can takes over.
                lastBeatTimestamp = context.Clock.GetTimestamp();
                isStillReader = await SaveAsync(beat: session.IsConnected ? ComputeNextBeat() : saved.Beat, stop);
            }
        }
    }

    /// <summary>A partition's session goes where the partition goes, so its reader beats just once.</summary>
    private long ComputeNextBeat() => saved.IsOfPartition ? InboxLease.FirstBeat : saved.Beat + 1;

    private bool IsBeatDue()
    {
        if (saved.IsOfPartition)
        {
            return session.IsConnected && saved.Beat != InboxLease.FirstBeat;
        }

        return context.Store.IsShared && context.Clock.GetElapsedTime(lastBeatTimestamp) >= BeatInterval;
    }

    /// <returns>False if another node has claimed the session.</returns>
    private async Task<bool> SaveAsync(long beat, CancellationToken stop)
    {
        var lease = saved with
        {
            Beat = beat,
            Confirmed = session.Confirmed,
            Filters = session.Filters,
            Reached = progress.Reached,
        };
        try
        {
            var isStillReader = await context.Store.UpdateAsync(lease, [.. unsavedDone]).WaitAsync(stop);
            saved = lease;
            unsavedDone.Clear();
            return isStillReader;
        }
        catch (FleetUnavailableException problem)
        {
            context.Errors.Report(ErrorPlace.Mqtt, "The inbox's progress could not be stored", problem);
            await Task.Delay(BeatInterval, stop);
            return true;
        }
    }

    /// <summary>Stores what is done, so that no reply is repeated, and lets another node claim the session at once.</summary>
    private async Task HandBackAsync()
    {
        var began = context.Clock.GetTimestamp();
        while (dispatcher.UnderWayCount > 0 && context.Clock.GetElapsedTime(began) < StopTimeout)
        {
            await Task.Delay(PollInterval);
        }

        await abandon.CancelAsync();
        progress.MoveDoneTo(unsavedDone);
        using var timeout = new CancellationTokenSource(StopTimeout);
        try
        {
            await SaveAsync(beat: 0, timeout.Token);
        }
        catch (OperationCanceledException problem)
        {
            context.Errors.Report(ErrorPlace.Mqtt, "The inbox's progress was not stored in time, so replies may repeat", problem);
        }
    }
}
