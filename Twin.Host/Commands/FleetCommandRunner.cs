using System.Diagnostics;
using Twin.Actors.Chips;
using Twin.Actors.Fleets;
using Twin.Host.Observability;
using Twin.Host.ReadModel;

namespace Twin.Host.Commands;

/// <summary>
/// Sends a command to many units. Fleet commands run one after another, so every unit sees them in the same order.
/// </summary>
internal sealed class FleetCommandRunner(
    FleetCensus census, FleetSearch search, IFleet fleet, Instruments instruments, TimeProvider clock)
    : IDisposable
{
    private const int MaxRememberedIds = 1000;

    /// <summary>Enough to fill a group commit, and few enough that other commands still get their turn.</summary>
    private const int UnitsPerBatch = 1000;

    private static readonly TimeSpan RetryInterval = TimeSpan.FromMilliseconds(250);

    /// <summary>Unavailable units are tried again until none of them has answered for this long.</summary>
    private static readonly TimeSpan NoProgressTimeout = TimeSpan.FromSeconds(5);

    /// <summary>No unit is selected until all can be. This is long enough for a dead node's to start elsewhere.</summary>
    private static readonly TimeSpan SelectionPatience = TimeSpan.FromSeconds(15);

    private readonly SemaphoreSlim oneAtATime = new(1);

    /// <summary>The latest commands that had an id, oldest first.</summary>
    private readonly OrderedDictionary<string, FleetCommandProgress> progressById = [];

    /// <summary>
    /// A repeated id does not select units again, because their health may have changed since. It goes only to those that were
    /// unavailable the last time.
    /// </summary>
    /// <exception cref="InputException">The selection names an unknown chip.</exception>
    /// <exception cref="FleetUnavailableException">Not all units could be searched, so none was sent it.</exception>
    public async Task<FleetReply> SendAsync(
        RequestChannel via, UnitCommand command, Selection selection, Delivery? delivery = null)
    {
        await oneAtATime.WaitAsync();
        try
        {
            await fleet.Ready;
            using var span = instruments.StartCommandSpan("fleet command", via, command);
            var givenId = command.Id ?? (delivery is null ? null : $"fleet-inbox-{delivery.Position}");
            var progress = await FindOrStartProgressAsync(givenId, selection, delivery);

            // A unit may store the command and fail to answer. It needs an id to recognise the retry.
            var id = givenId ?? $"fleet-{Guid.NewGuid():N}";
            var unitCommand = Instruments.PropagateTrace(span, command) with { Id = id };
            await SendWithRetriesAsync(via, unitCommand, progress, delivery);

            var reply = progress.ToReply(command.Id);
            span?.SetTag(Tags.Selected, reply.Selected);
            span?.SetStatus(reply.Ok ? ActivityStatusCode.Unset : ActivityStatusCode.Error, reply.Error);
            return reply;
        }
        finally
        {
            oneAtATime.Release();
        }
    }

    public void Dispose() => oneAtATime.Dispose();

    private async Task<FleetCommandProgress> FindOrStartProgressAsync(string? id, Selection selection, Delivery? delivery)
    {
        if (id is null)
        {
            var randomSeed = (ulong)Random.Shared.NextInt64();
            return await StartProgressAsync(selection, randomSeed, delivery);
        }

        if (progressById.TryGetValue(id, out var earlier))
        {
            return earlier;
        }

        // The seed comes from the id, so that a repeat at another node, or after a restart, picks the same units.
        var seed = Variation.DeriveSeed(0, id);
        var progress = await StartProgressAsync(selection, seed, delivery);
        progressById[id] = progress;
        if (progressById.Count > MaxRememberedIds)
        {
            progressById.RemoveAt(0);
        }

        return progress;
    }

    /// <summary>A command from the inbox waits for as long as it takes.</summary>
    private async Task<FleetCommandProgress> StartProgressAsync(Selection selection, ulong seed, Delivery? delivery)
    {
        var filter = UnitSelector.CreateFilter(selection);
        var patience = delivery is null ? SelectionPatience : TimeSpan.MaxValue;
        var abandoned = delivery?.Abandoned ?? CancellationToken.None;
        var matches = await census.GatherAsync(layout => search.MatchAsync(layout, filter), patience, abandoned);
        return new FleetCommandProgress(UnitSelector.SelectUnits(matches, selection, seed));
    }

    private async Task SendWithRetriesAsync(
        RequestChannel via, UnitCommand command, FleetCommandProgress progress, Delivery? delivery)
    {
        var lastProgressAt = clock.GetTimestamp();
        while (true)
        {
            delivery?.Abandoned.ThrowIfCancellationRequested();
            var units = progress.TakePendingUnits();
            foreach (var batch in units.Chunk(UnitsPerBatch))
            {
                await SendBatchAsync(via, command, batch, progress);
            }

            if (progress.PendingCount < units.Count)
            {
                lastProgressAt = clock.GetTimestamp();
            }

            var givesUp = delivery is null && clock.GetElapsedTime(lastProgressAt) > NoProgressTimeout;
            if (progress.PendingCount == 0 || givesUp)
            {
                return;
            }

            await Task.Delay(RetryInterval, clock);
        }
    }

    private async Task SendBatchAsync(RequestChannel via, UnitCommand command, string[] units, FleetCommandProgress progress)
    {
        var results = await Task.WhenAll(units.Select(unit => fleet.SendCommandAsync(unit, command, isForMany: true)));
        foreach (var (unit, result) in units.Zip(results))
        {
            instruments.RecordCommandResult(via, result);
            progress.Record(unit, result);
        }
    }
}
