using Twin.Actors.Fleets;
using Twin.Host.Storage;

namespace Twin.Host.Mqtt.Outside.Inbox.Split;

/// <summary>Reads the session of each partition that runs on this node, for as long as it does.</summary>
internal sealed class PartitionReaders(InboxContext context, SubscribedUnits roster, IFleet fleet)
{
    private const string NotOpenYet = "the partitions' sessions for commands are not open yet";

    private static readonly TimeSpan WatchInterval = TimeSpan.FromMilliseconds(100);

    /// <summary>How often the leases are read while there is nothing to claim.</summary>
    private static readonly TimeSpan CheckInterval = TimeSpan.FromSeconds(1);

    /// <summary>How long the last reader gets to hand a session back. If it does, no reply is repeated.</summary>
    private static readonly TimeSpan HandBackGrace = TimeSpan.FromMilliseconds(500);

    private readonly PartitionSlot[] slots =
        [.. PartitionMessage.AllPartitions.Select(partition => new PartitionSlot(partition))];

    private bool wereAllOpen;

    public int Backlog => slots.Sum(slot => slot.Reading?.Reader.Backlog ?? 0);

    public async Task RunAsync(CancellationToken stop)
    {
        if (!context.Split.IsActive)
        {
            return;
        }

        context.Bus.PartitionsProblem = NotOpenYet;
        try
        {
            await WatchAsync(stop);
        }
        finally
        {
            await Task.WhenAll(slots.Select(slot => slot.Work));
        }
    }

    private async Task WatchAsync(CancellationToken stop)
    {
        var leases = await context.Leases.WaitUntilAsync(_ => true, stop);
        var readAt = context.Clock.GetTimestamp();
        while (true)
        {
            foreach (var slot in slots)
            {
                Tend(slot, leases.OfPartitions[slot.Partition], stop);
            }

            context.Bus.PartitionsProblem = FindProblem(leases);
            await Task.Delay(WatchInterval, stop);
            var isSettled = wereAllOpen && !slots.Any(slot => slot.Work.IsCompleted && fleet.Hosts(slot.Partition));
            if (!isSettled || context.Clock.GetElapsedTime(readAt) >= CheckInterval)
            {
                leases = await context.Leases.WaitUntilAsync(_ => true, stop);
                readAt = context.Clock.GetTimestamp();
            }
        }
    }

    private void Tend(PartitionSlot slot, InboxLease seen, CancellationToken stop)
    {
        var isHosted = fleet.Hosts(slot.Partition);
        if (slot.Reading is { } reading && (!isHosted || seen.Epoch > reading.Epoch))
        {
            reading.Ending.Cancel();
        }

        if (!isHosted || !slot.Work.IsCompleted)
        {
            slot.WantedSince = null;
            return;
        }

        slot.WantedSince ??= context.Clock.GetTimestamp();
        var isFree = seen.Beat == 0 || context.Clock.GetElapsedTime(slot.WantedSince.Value) >= HandBackGrace;
        if (isFree && context.Bus.IsLinked)
        {
            slot.Work = ClaimAndReadAsync(slot, seen, stop);
        }
    }

    /// <summary>Until the split begins, the fleet's session hears every request.</summary>
    private string? FindProblem(InboxLeases leases)
    {
        var areOwnOpen = slots.All(slot => !fleet.Hosts(slot.Partition) || slot.Reading is not null);
        wereAllOpen |= areOwnOpen && leases.OfPartitions.All(lease => lease.Beat == InboxLease.FirstBeat);
        if (leases.OfFleet.Split == "")
        {
            return null;
        }

        var problem = slots.Select(slot => slot.Reading?.Role.Problem).FirstOrDefault(found => found is not null);
        return problem ?? (wereAllOpen ? null : NotOpenYet);
    }

    /// <summary>It never fails. If it ends while the partition is still here, it is begun again.</summary>
    private async Task ClaimAndReadAsync(PartitionSlot slot, InboxLease seen, CancellationToken stop)
    {
        // The watch may cancel it at any time, so it is not disposed. It has no timer, and the link to the stop ends here.
        var ending = new CancellationTokenSource();
        using var link = stop.Register(ending.Cancel);
        try
        {
            if (await context.Store.ClaimAsync(seen).WaitAsync(stop) is not { } lease)
            {
                return;
            }

            var role = new PartitionSessionRole(context, roster, lease);
            using var reader = new InboxReader(context, role, lease);
            slot.Reading = new PartitionReading(reader, role, lease.Epoch, ending);
            await reader.RunAsync(ending.Token);
        }
        catch (OperationCanceledException) when (ending.IsCancellationRequested || stop.IsCancellationRequested)
        {
            // The next reader takes over without a hand-back.
        }
        catch (FleetUnavailableException problem)
        {
            context.Errors.Report(ErrorPlace.Mqtt, "A partition's inbox cannot be opened", problem);
        }
        catch (Exception problem)
        {
            context.Errors.ReportUnexpected(ErrorPlace.Mqtt, "A partition's inbox failed, and is opened again", problem);
        }
        finally
        {
            slot.Reading = null;
        }
    }

    /// <summary>What this node does about one partition's session.</summary>
    private sealed class PartitionSlot(int partition)
    {
        public int Partition => partition;

        /// <summary>Runs from the attempt at a claim to the end of reading.</summary>
        public Task Work { get; set; } = Task.CompletedTask;

        public PartitionReading? Reading { get; set; }

        /// <summary>The timestamp since which the partition has been here with no reader.</summary>
        public long? WantedSince { get; set; }
    }

    private sealed record PartitionReading(
        InboxReader Reader, PartitionSessionRole Role, long Epoch, CancellationTokenSource Ending);
}
