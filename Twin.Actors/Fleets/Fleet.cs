using Akka.Actor;
using Twin.Actors.Circuit;
using Twin.Actors.Fleets.Partitions;

namespace Twin.Actors.Fleets;

/// <summary>The way in to the fleet. History comes straight from the journal, and all else from a partition.</summary>
internal sealed class Fleet(FleetNode node) : IFleet, IDisposable
{
    /// <summary>
    /// This bounds every partition's mailbox. It leaves room for a command to each unit of a large fleet at once.
    /// </summary>
    public const int MaxRequests = 200_000;

    private static readonly TimeSpan PulsePeriod = TimeSpan.FromSeconds(1);
    private static readonly IEnumerable<int> All = Enumerable.Range(0, PartitionMessage.Partitions);

    private readonly TaskCompletionSource ready = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile IPlacement? placement;
    private volatile string? closed = "the fleet is starting";
    private ITimer? pulse;
    private int requests;

    public Task Ready => ready.Task;

    public FleetStatus Status => new(
        Ready.IsCompletedSuccessfully,
        closed ?? placement?.Problem ?? node.Gauges.Select(gauge => gauge.Trouble).FirstOrDefault(trouble => trouble is not null),
        node.Units,
        MonotonicClock.Span(Math.Max(0, node.Clock.NowNs - node.Gauges.Min(gauge => gauge.OldestDueNs))),
        node.Journal.Queue,
        node.Gauges.Sum(gauge => gauge.Outbox?.Waiting ?? 0));

    public void Start(IPlacement placed)
    {
        placement = placed;
        closed = null;
        pulse = node.Clock.CreateTimer(() =>
        {
            foreach (var partition in All)
            {
                placed.RouteTo(partition).Recipient.Tell(new Pulse(partition), ActorRefs.NoSender);
            }
        });
        pulse.Change(PulsePeriod, PulsePeriod);
        _ = AwaitReadyAsync();
    }

    public void Dispose() => Close();

    public void Close()
    {
        closed = "this node is stopping";
        pulse?.Dispose();
    }

    public bool Hosts(string unit) => placement?.Hosts(PartitionMessage.PartitionOf(unit)) ?? false;

    public Task<FleetResult> SendAsync(string unit, UnitCommand command) => RuleAsync(new SendCommand(unit, command));

    public Task<FleetResult> ReportAsync(string unit, TelemetrySample sample) => RuleAsync(new ReportSample(unit, sample));

    public Task<FleetResult> PutAsync(UnitDefinition definition) =>
        UnitId.IsValid(definition.Id)
            ? RuleAsync(new PutUnit(definition))
            : Task.FromResult(new FleetResult(FleetResultKind.Refused, UnitId.Rule));

    public Task<FleetResult> RemoveAsync(string unit) => RuleAsync(new RemoveUnit(unit));

    public Task<UnitState?> StateAsync(string unit) => FindAsync<UnitState>(new GetState(unit));

    public Task<UnitDefinition?> DefinitionAsync(string unit) => FindAsync<UnitDefinition>(new GetDefinition(unit));

    public async Task<IReadOnlyList<UnitEvent>?> EventsAsync(string unit, long afterSeq, int limit) =>
        UnitId.IsValid(unit) ? await node.Journal.EventsAsync(unit, afterSeq, limit) : null;

    public async Task<UnitReplay?> LifeAsync(string unit)
    {
        // The state comes first, because all that led up to a state is stored before it is given.
        if (await StateAsync(unit) is not { } state || await node.Journal.LifeAsync(unit) is not var (record, commands))
        {
            return null;
        }

        var (definition, life) = (record.Definition, record.Standing.Life);
        var nowNs = Math.Max(life.AtNs, VirtualTime.FromSeconds(state.T));
        var lived = commands.Where(command => command.AtNs <= nowNs);
        return new UnitReplay(definition, life.Begin(definition), [.. life.FirstFaults(definition), .. lived], nowNs);
    }

    private async Task AwaitReadyAsync()
    {
        await Task.WhenAll(All.Select(async partition =>
        {
            while (closed is null && !(await RuleAsync(new AwaitReady(partition))).Ok)
            {
                await Task.Delay(PulsePeriod);
            }
        }));
        if (closed is null)
        {
            ready.SetResult();
        }
    }

    private async Task<FleetResult> RuleAsync(PartitionMessage message) => (FleetResult)await AskAsync(message);

    private async Task<T?> FindAsync<T>(UnitMessage message)
        where T : class => await AskAsync(message) switch
        {
            FleetResult { Ruling: not FleetResultKind.UnknownUnit } refusal =>
                throw new FleetUnavailableException(refusal.Error ?? "no answer"),
            var answer => answer as T,
        };

    private async Task<object> AskAsync(PartitionMessage message)
    {
        if (closed is not null || placement is not { } placed)
        {
            return new FleetResult(FleetResultKind.Unavailable, closed ?? "the fleet is starting");
        }

        var route = placed.RouteTo(message.Partition());
        try
        {
            return Interlocked.Increment(ref requests) > MaxRequests
                ? new FleetResult(FleetResultKind.Unavailable, $"{MaxRequests} requests are waiting already")
                : await route.Recipient.Ask(message, route.AskTimeout).ConfigureAwait(false);
        }
        catch (AskTimeoutException)
        {
            return new FleetResult(FleetResultKind.Unavailable, "the unit's node did not answer, so this may be done or not; try it again");
        }
        finally
        {
            Interlocked.Decrement(ref requests);
        }
    }
}
