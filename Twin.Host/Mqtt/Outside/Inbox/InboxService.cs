using Twin.Actors.Fleets;
using Twin.Host.ReadModel;
using Twin.Host.Storage;

namespace Twin.Host.Mqtt.Outside.Inbox;

/// <summary>
/// The fleet has one persistent session at an outside broker, for its commands and samples, and one node at a time reads it.
/// This class claims that job when it is free, or when its holder has shown no life for a while. Two nodes that both think
/// they have it do no harm: only the later can store a message, and only a stored message is acknowledged.
/// </summary>
internal sealed partial class InboxService(InboxContext context, IFleet fleet, UnitRoster roster)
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
        context.Instruments.ObserveQueue("inbox", () => reader?.Backlog ?? 0);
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

        using var claimed = new InboxReader(context, lease);
        reader = claimed;
        try
        {
            await claimed.RunAsync(stop);
        }
        finally
        {
            reader = null;
        }
    }

    [LoggerMessage(LogLevel.Information, "This node now reads the fleet's commands and samples")]
    private static partial void LogClaimed(ILogger log);
}
