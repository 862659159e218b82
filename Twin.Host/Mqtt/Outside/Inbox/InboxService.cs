using Twin.Actors.Fleets;
using Twin.Host.Mqtt.Outside.Inbox.Split;
using Twin.Host.ReadModel;
using Twin.Host.Storage;

namespace Twin.Host.Mqtt.Outside.Inbox;

/// <summary>
/// The fleet has one persistent session at an outside broker, for its commands and samples, and one node at a time reads it.
/// This class claims that job when it is free, or when its holder has shown no life for a while. Two nodes that both think
/// they have it do no harm: only the later can store a message, and only a stored message is acknowledged. In a cluster
/// most requests go through the partitions' sessions instead: see <see cref="InboxSplit"/>.
/// </summary>
internal sealed partial class InboxService(InboxContext context, PartitionReaders partitions, IFleet fleet, UnitRoster roster)
    : IHostedLifecycleService, IDisposable
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(20);
    private static readonly TimeSpan WatchInterval = TimeSpan.FromMilliseconds(250);

    /// <summary>Four of the reader's beats.</summary>
    private static readonly TimeSpan SilenceLimit = TimeSpan.FromSeconds(4);

    private readonly CancellationTokenSource stopping = new();
    private Task running = Task.CompletedTask;
    private volatile InboxReader? reader;

    public Task StartingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    /// <summary>By now every handler has subscribed.</summary>
    public Task StartedAsync(CancellationToken cancellationToken)
    {
        context.Instruments.ObserveQueue("inbox", () => (reader?.Backlog ?? 0) + partitions.Backlog);
        running = Task.Run(() => RunAsync(stopping.Token), CancellationToken.None);
        return Task.CompletedTask;
    }

    /// <summary>This comes before any handler stops, so the requests that are under way can still be answered.</summary>
    public async Task StoppingAsync(CancellationToken cancellationToken)
    {
        await stopping.CancelAsync();
        await context.Errors.WaitForEndAsync(running, ErrorPlace.BrokerLink, "The inbox did not stop cleanly");
    }

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public void Dispose() => stopping.Cancel();

    private async Task RunAsync(CancellationToken stop)
    {
        var link = context.Bus.Link;
        while (link is null)
        {
            await Task.Delay(PollInterval, stop);
            link = context.Bus.Link;
        }

        await context.Split.DecideAsync(link.Publisher.Allowances, stop);
        await Task.WhenAll(partitions.RunAsync(stop), ReadFleetSessionAsync(stop));
    }

    private async Task ReadFleetSessionAsync(CancellationToken stop)
    {
        await WaitForFleetAsync(stop);
        while (!stop.IsCancellationRequested)
        {
            try
            {
                await ReadAsync(await ClaimAsync(stop), stop);
            }
            catch (FleetUnavailableException problem)
            {
                context.Errors.Report(ErrorPlace.Mqtt, "The inbox cannot be opened", problem);
            }
            catch (Exception problem) when (!stop.IsCancellationRequested)
            {
                context.Bus.RecordFailure(new BrokerException("its commands cannot be read; the log says why"));
                context.Errors.ReportUnexpected(ErrorPlace.Mqtt, "The inbox failed, and is opened again", problem);
            }

            await Task.Delay(WatchInterval, stop);
        }
    }

    /// <summary>Which mapping reads a device's message depends on the roster, so that must be full first.</summary>
    private async Task WaitForFleetAsync(CancellationToken stop)
    {
        await fleet.Ready.WaitAsync(stop);
        while (!context.Bus.IsLinked)
        {
            await Task.Delay(PollInterval, stop);
        }

        await roster.WaitUntilFullAsync(stop);
    }

    private async Task<InboxLease> ClaimAsync(CancellationToken stop)
    {
        InboxLease? last = null;
        var silentSince = 0L;
        while (true)
        {
            var seen = await context.Store.ReadLeaseAsync().WaitAsync(stop);
            var showsLife = seen.Epoch != last?.Epoch || seen.Beat != last.Beat;
            if (showsLife || !context.Bus.IsLinked)
            {
                silentSince = context.Clock.GetTimestamp();
            }

            // Only a reader that has the session raises its beat.
            if (seen.Epoch == last?.Epoch && seen.Beat > last.Beat)
            {
                context.Bus.RecordOpen();
            }

            last = seen;
            var isFree = !context.Store.IsShared || seen.Beat == 0 || context.Clock.GetElapsedTime(silentSince) >= SilenceLimit;
            var claimed = isFree && context.Bus.IsLinked ? await context.Store.ClaimAsync(seen).WaitAsync(stop) : null;
            if (claimed is not null)
            {
                return claimed;
            }

            await Task.Delay(WatchInterval, stop);
        }
    }

    private async Task ReadAsync(InboxLease lease, CancellationToken stop)
    {
        if (context.Store.IsShared)
        {
            LogClaimed(context.Log);
        }

        using var claimed = new InboxReader(context, new FleetSessionRole(context, lease.Fleet), lease);
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(stop);
        context.Errors.Watch(new MarkPublisher(context).RunAsync(ended.Token), ErrorPlace.Mqtt, "The inbox's marks have stopped");
        reader = claimed;
        context.Bus.IsReading = true;
        try
        {
            await claimed.RunAsync(stop);
        }
        finally
        {
            context.Bus.IsReading = false;
            reader = null;
            await ended.CancelAsync();
        }
    }

    [LoggerMessage(LogLevel.Information, "This node now reads the fleet's session at the broker")]
    private static partial void LogClaimed(ILogger log);
}
