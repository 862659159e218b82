using Twin.Actors.Fleets;
using Twin.Host.Storage;

namespace Twin.Host.Mqtt.Outside.Inbox.Split;

/// <summary>
/// Runs beside the reader of the fleet's session. It publishes a mark when the split is to change and every session is ready
/// for that, and when the sessions have stood at different places for a while, as they do if one has missed a fleet command.
/// </summary>
internal sealed class MarkPublisher(InboxContext context)
{
    /// <summary>A mark's place is this far past the highest that is known, which leaves room for commands not yet read.</summary>
    private const long PlacesBetweenMarks = 1 << 24;

    private static readonly TimeSpan WatchInterval = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan RepeatDelay = TimeSpan.FromSeconds(1);

    private long lastPlace;

    public async Task RunAsync(CancellationToken stop)
    {
        long? lastLaggingAt = null;
        while (context.Split.IsActive)
        {
            await Task.Delay(WatchInterval, stop);
            var leases = await context.Leases.WaitUntilAsync(_ => true, stop);
            var laggingAt = FindLaggingPlace(leases);
            if (IsReadyForNewSplit(leases))
            {
                await PublishAsync(leases, context.Split.Wanted.Text, stop);
            }
            else if (laggingAt is not null && laggingAt == lastLaggingAt)
            {
                await PublishAsync(leases, split: null, stop);
            }

            lastLaggingAt = laggingAt;
        }
    }

    /// <returns>The lowest place that a session has reached; null if all have reached the same.</returns>
    private static long? FindLaggingPlace(InboxLeases leases)
    {
        var lowest = leases.All.Min(lease => lease.Reached);
        return leases.All.Any(lease => lease.Reached > lowest) ? lowest : null;
    }

    private bool IsReadyForNewSplit(InboxLeases leases)
    {
        var wanted = context.Split.Wanted;
        return leases.All.Any(lease => lease.Split != wanted.Text)
            && leases.All.All(lease => lease.Beat >= InboxLease.FirstBeat)
            && leases.OfPartitions.All(lease => wanted.Texts.All(lease.Filters.Contains));
    }

    private async Task PublishAsync(InboxLeases leases, string? split, CancellationToken stop)
    {
        if (context.Bus.Link is not { IsLost: false } link)
        {
            return;
        }

        lastPlace = Math.Max(lastPlace, leases.All.Max(lease => Math.Max(lease.Place, lease.Reached))) + PlacesBetweenMarks;
        var mark = BusMessage.CreateJson(InboxTopics.Marks(leases.OfFleet.Fleet), new InboxMark(lastPlace, split));
        await link.SendQuota.WaitAsync(stop);
        try
        {
            await link.Publisher.PublishAsync(mark, stop);
        }
        catch (BrokerException problem)
        {
            context.Errors.Report(ErrorPlace.BrokerLink, "A mark for the inbox's sessions could not be published", problem);
        }
        finally
        {
            link.SendQuota.Release();
        }

        await Task.Delay(RepeatDelay, stop);
    }
}
