using Akka.Actor;
using Twin.Actors.Circuit;
using Twin.Actors.Fleets.Partitions;
using Twin.Actors.Mirrors.Intake;
using Twin.Actors.Units;

namespace Twin.Actors.Fleets;

/// <summary>
/// Turns calls into messages to the unit's partition, on this node or another. Only history is read straight from the journal.
/// </summary>
internal sealed class Fleet(FleetNode node, INewUnitListener? newUnits = null) : IFleet, IDisposable
{
    /// <summary>
    /// This bounds every partition's mailbox. It leaves room for a command to each unit of a large fleet at once.
    /// </summary>
    private const int MaxPendingRequests = 200_000;

    /// <summary>So many of the longest ids fit into one message between nodes.</summary>
    private const int MaxIdsPerMessage = 500;

    private const string StartingReason = "the fleet is starting";

    private static readonly FleetResult NoAnswer =
        FleetResult.Unavailable("the unit's node did not answer, so this may be done or not; try it again");

    private static readonly TimeSpan TickPeriod = TimeSpan.FromSeconds(1);

    private readonly TaskCompletionSource ready = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly PartitionWatchdog watchdog = new(node);

    /// <summary>Null until the fleet is started.</summary>
    private volatile IPlacement? placement;

    /// <summary>Why requests are refused; null between <see cref="Start"/> and <see cref="Close"/>.</summary>
    private volatile string? closedReason = StartingReason;

    private ITimer? tickTimer;
    private int pendingRequests;

    public Task Ready => ready.Task;

    public FleetStatus Status => new(
        IsReady: Ready.IsCompletedSuccessfully,
        Problem: closedReason ?? placement?.Problem ?? node.FirstProblem,
        UnitCount: node.UnitCount,
        Lag: node.Lag,
        JournalQueueLength: node.Journal.QueueLength,
        UnpublishedEventCount: node.UnpublishedEventCount)
    {
        UnpublishedAge = node.UnpublishedAge,
        Stall = watchdog.Stall,
        Failure = placement is { IsRemoved: true } ? placement.Problem : watchdog.Failure,
    };

    public DropTotals DropTotals => node.DropTotals;

    private bool IsOpen => closedReason is null;

    /// <summary>Begins to take requests, once the partitions can be reached.</summary>
    public void Start(IPlacement partitions)
    {
        placement = partitions;
        closedReason = null;
        tickTimer = node.Clock.CreateTimer(() => TickEveryPartition(partitions));
        tickTimer.Change(TickPeriod, TickPeriod);
        node.Errors.Watch(SignalReadyAsync(), ErrorPlace.Partitions, "The wait for the units to start has failed");
    }

    /// <summary>Refuses all further requests. Requests that have already reached a partition are still answered.</summary>
    public void Close()
    {
        closedReason = "this node is stopping";
        tickTimer?.Dispose();
    }

    public void Dispose() => Close();

    public bool IsResponsibleFor(string unit) => Hosts(PartitionMessage.ComputePartition(unit));

    public bool Hosts(int partition) => placement?.Hosts(partition) ?? false;

    public async Task<FleetResult> SendCommandAsync(string unit, UnitCommand command, bool isForMany = false)
    {
        var result = (FleetResult)await AskPartitionAsync(new SendCommand(unit, command, isForMany));
        if (result.StoredReplyKey is not { } idHash)
        {
            return result;
        }

        try
        {
            return FleetResult.Done with { Reply = await node.Journal.ReadReplyAsync(unit, idHash) };
        }
        catch (FleetUnavailableException unavailable)
        {
            return FleetResult.Unavailable(unavailable.Message);
        }
    }

    public Task<FleetResult> ReportAsync(string unit, TelemetryReport report)
    {
        if (report is { Samples: [{ Clock: SampleClock.Own } only], Dropped: [], Inbox: null })
        {
            return RequestAsync(new ReportSample(unit, only.Sample));
        }

        return RequestAsync(new ReportTelemetry(unit, report));
    }

    public async Task<FleetResult> SendInRunAsync(string unit, UnitCommand command, PlaceInRun place)
    {
        var result = (FleetResult)await AskPartitionAsync(new SendInRun(unit, command, place));

        // It was applied before, so its order no longer matters, and asking again fetches the stored reply.
        return result.StoredReplyKey is null ? result : await SendCommandAsync(unit, command);
    }

    public Task<FleetResult> ReportOfflineAsync(string unit) => RequestAsync(new ReportOffline(unit));

    public async Task<FleetResult> PutAsync(UnitDefinition definition)
    {
        if (!UnitId.IsValid(definition.Id))
        {
            return FleetResult.Refused(UnitId.Rule);
        }

        try
        {
            await (newUnits?.PrepareAsync(definition.Id) ?? Task.CompletedTask);
        }
        catch (FleetUnavailableException unavailable)
        {
            return FleetResult.Unavailable(unavailable.Message);
        }

        return await RequestAsync(new PutUnit(definition));
    }

    public Task<FleetResult> RemoveAsync(string unit) => RequestAsync(new RemoveUnit(unit));

    public async Task<IReadOnlyList<string>> FindStraysAsync(IEnumerable<string> units, bool clear)
    {
        var requests = units.GroupBy(PartitionMessage.ComputePartition)
            .SelectMany(ids => ids.Chunk(MaxIdsPerMessage).Select(chunk => new FindStrays(ids.Key, [.. chunk], clear)));
        var answers = await Task.WhenAll(requests.Select(QueryAsync<StraysFound>));
        return [.. answers.SelectMany(answer => answer?.Units ?? [])];
    }

    public Task<UnitState?> GetStateAsync(string unit) => QueryAsync<UnitState>(new GetState(unit));

    public Task<UnitDefinition?> GetDefinitionAsync(string unit) => QueryAsync<UnitDefinition>(new GetDefinition(unit));

    public async Task<IReadOnlyList<UnitEvent>?> ReadEventsAsync(string unit, long afterSeq, int limit)
    {
        if (!UnitId.IsValid(unit))
        {
            return null;
        }

        return await node.Journal.ReadEventsAsync(unit, afterSeq, limit);
    }

    public async Task<UnitReplay?> ReadReplayAsync(string unit)
    {
        // Read the state first. A state is returned only after its commands are stored, so the journal then has them all.
        var state = await GetStateAsync(unit);
        if (state is null)
        {
            return null;
        }

        var stored = await node.Journal.ReadIncarnationAsync(unit);
        if (stored is null)
        {
            return null;
        }

        var (record, storedCommands) = stored.Value;
        var definition = record.Definition;
        var incarnation = record.Metadata.Incarnation;
        var stepped = record.Metadata.Stepped;
        var nowNs = stepped?.NowNs ?? Math.Max(incarnation.AtNs, VirtualTime.FromSeconds(state.T));
        ImmutableArray<TimedCommand> commands =
        [
            .. incarnation.CreateInitialFaultCommands(definition),
            .. storedCommands.Where(command => command.AtNs <= nowNs),
        ];
        var begin = incarnation.CreateBeginMessage(definition);
        return new UnitReplay(definition, begin, commands, nowNs) { MovedAt = stepped?.MovedAt };
    }

    private void TickEveryPartition(IPlacement partitions)
    {
        watchdog.Tick(partitions);
        foreach (var (partition, status) in node.Statuses.Index())
        {
            status.Actor?.Tell(new PartitionTick(partition), ActorRefs.NoSender);
        }
    }

    /// <summary>Completes <see cref="Ready"/> once every partition is ready, unless the fleet is closed first.</summary>
    private async Task SignalReadyAsync()
    {
        await Task.WhenAll(PartitionMessage.AllPartitions.Select(WaitForPartitionAsync));
        if (IsOpen)
        {
            ready.SetResult();
        }
    }

    private async Task WaitForPartitionAsync(int partition)
    {
        while (IsOpen)
        {
            var result = await RequestAsync(new AwaitReady(partition));
            if (result.IsSuccess)
            {
                return;
            }

            await Task.Delay(TickPeriod);
        }
    }

    /// <summary>Sends a message whose answer is always a <see cref="FleetResult"/>.</summary>
    private async Task<FleetResult> RequestAsync(PartitionMessage message) => (FleetResult)await AskPartitionAsync(message);

    /// <summary>Sends a message whose answer is a value. Null means that there is no such unit.</summary>
    /// <exception cref="FleetUnavailableException">The partition could not answer.</exception>
    private async Task<T?> QueryAsync<T>(PartitionMessage message)
        where T : class
    {
        var answer = await AskPartitionAsync(message);
        if (answer is FleetResult { Kind: not FleetResultKind.UnknownUnit } failure)
        {
            throw new FleetUnavailableException(failure.Error ?? "no answer")
            {
                IsLasting = failure.Kind == FleetResultKind.Refused,
            };
        }

        return answer as T;
    }

    private async Task<object> AskPartitionAsync(PartitionMessage message)
    {
        if (!IsOpen || placement is not { } partitions)
        {
            return FleetResult.Unavailable(closedReason ?? StartingReason);
        }

        var route = partitions.RouteTo(message.GetPartition());
        var pending = Interlocked.Increment(ref pendingRequests);
        try
        {
            if (pending > MaxPendingRequests)
            {
                return FleetResult.Unavailable($"{MaxPendingRequests} requests are waiting already");
            }

            if (route.NodeLost.IsCancellationRequested)
            {
                return FleetResult.Unavailable("the unit's node has gone, and another is taking it over; try it again");
            }

            return await route.AskAsync(message).ConfigureAwait(false);
        }
        catch (OperationCanceledException)
        {
            return NoAnswer;
        }
        catch (Exception problem) when (problem is AskTimeoutException or TimeoutException)
        {
            // While a cluster forms, its partitions are expected to be silent.
            if (Ready.IsCompleted)
            {
                node.Errors.Report(ErrorPlace.Partitions, $"Partition {message.GetPartition()} did not answer a request in time");
            }

            return NoAnswer;
        }
        finally
        {
            Interlocked.Decrement(ref pendingRequests);
        }
    }
}
