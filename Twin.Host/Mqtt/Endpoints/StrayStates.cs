using Twin.Actors.Fleets;
using Twin.Host.ReadModel;

namespace Twin.Host.Mqtt.Endpoints;

/// <summary>
/// Finds and clears strays: states on an outside broker whose units this fleet does not have, such as those that an earlier
/// fleet left retained. That means receiving every retained state, so it is done on request, and now and then by the leader.
/// Only the service can publish a state on the embedded broker, so that has no strays.
/// </summary>
internal sealed class StrayStates : BackgroundService, IPeerFollower
{
    /// <summary>The leader looks so seldom that on average it receives no more states than this.</summary>
    private const double StatesPerSecond = 10;

    private static readonly TimeSpan LeastInterval = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan CheckInterval = TimeSpan.FromMilliseconds(250);

    // Assumed: how long a broker may take to begin sending its retained messages, and may pause between two.
    private static readonly TimeSpan FirstMessageTime = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan QuietTime = TimeSpan.FromMilliseconds(500);

    private static readonly TimeSpan ClearingTime = TimeSpan.FromSeconds(4);

    private readonly IMessageBus bus;
    private readonly IFleet fleet;
    private readonly FleetCensus census;
    private readonly ErrorReporter errors;
    private readonly TimeProvider clock;
    private readonly bool hasOutsideBroker;
    private readonly NodeQuestion<StrayTally> question;

    /// <summary>One look at a time, since two would share a subscription at the broker.</summary>
    private readonly SemaphoreSlim looking = new(1);

    /// <summary>What this node found last.</summary>
    private volatile Finding own = new(StrayTally.None, []);

    /// <summary>The latest that another node has told of.</summary>
    private volatile StrayTally others = StrayTally.None;

    public StrayStates(
        IMessageBus bus, IFleet fleet, IPeers peers, FleetCensus census, MqttOptions options, ErrorReporter errors,
        TimeProvider clock)
    {
        this.bus = bus;
        this.fleet = fleet;
        this.census = census;
        this.errors = errors;
        this.clock = clock;
        hasOutsideBroker = options.OutsideBroker is not null;
        question = new NodeQuestion<StrayTally>(peers, "stray-count/1", () => Latest);
    }

    /// <summary>As of the latest look, by any node.</summary>
    public int Count => Latest.Strays;

    private StrayTally Latest => others.Time > own.Tally.Time ? others : own.Tally;

    /// <summary>Empty if another node has looked since, and may have cleared them.</summary>
    private ImmutableArray<string> Known => Latest == own.Tally ? own.Units : [];

    private bool CanLook => hasOutsideBroker && bus.UnavailableReason is null;

    private DateTime Now => clock.GetUtcNow().UtcDateTime;

    /// <summary>The strays' ids, in natural order. While the broker is away, they are those last found.</summary>
    /// <param name="clear">Their retained states are cleared too.</param>
    /// <exception cref="FleetUnavailableException">The fleet cannot be asked.</exception>
    public async Task<IReadOnlyList<string>> FindAsync(bool clear, CancellationToken cancellation)
    {
        if (!CanLook)
        {
            return Known.IsEmpty ? [] : [.. (await fleet.FindStraysAsync(Known, clear)).Order(NaturalOrder.Instance)];
        }

        await looking.WaitAsync(cancellation);
        try
        {
            using var watch = new RetainedStateWatch(bus, Topics.Any);
            await watch.WaitAsync(() => watch.Units.Count > 0, FirstMessageTime, cancellation);
            await watch.WaitAsync(() => false, QuietTime, cancellation);

            // Clearing a state twice does no harm, whereas one that the broker was slow to send would be left.
            var onBroker = watch.Units;
            var strays = await fleet.FindStraysAsync(clear ? onBroker.Union(Known) : onBroker, clear);
            await watch.WaitAsync(() => !clear || !strays.Any(watch.Has), ClearingTime, cancellation);

            ImmutableArray<string> inOrder = [.. strays.Order(NaturalOrder.Instance)];
            var remaining = clear ? [] : inOrder;
            own = new Finding(new StrayTally(Now, remaining.Length, onBroker.Count), remaining);
            return inOrder;
        }
        finally
        {
            looking.Release();
        }
    }

    /// <summary>Clears one id's retained state. False if it has none, or if the fleet has such a unit.</summary>
    /// <exception cref="FleetUnavailableException">The fleet cannot be asked.</exception>
    public async Task<bool> TryClearAsync(string unit, CancellationToken cancellation)
    {
        if (!hasOutsideBroker || !UnitId.IsValid(unit))
        {
            return false;
        }

        await looking.WaitAsync(cancellation);
        try
        {
            using var watch = new RetainedStateWatch(bus, unit);
            await watch.WaitAsync(() => watch.Has(unit), QuietTime, cancellation);
            var hasState = watch.Has(unit) || Known.Contains(unit);
            if (!hasState || await fleet.FindStraysAsync([unit], clear: true) is [])
            {
                return false;
            }

            await watch.WaitAsync(() => !watch.Has(unit), ClearingTime, cancellation);
            var remaining = Known.Remove(unit);
            own = new Finding(Latest with { Time = Now, Strays = Math.Max(remaining.Length, Count - 1) }, remaining);
            return true;
        }
        finally
        {
            looking.Release();
        }
    }

    public async Task RefreshAsync()
    {
        var answers = await question.AskOthersAsync(FleetCensus.ShortTimeout);
        others = answers.Values.Append(others).MaxBy(tally => tally.Time) ?? others;
    }

    public override void Dispose()
    {
        base.Dispose();
        looking.Dispose();
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (hasOutsideBroker)
        {
            await Task.Delay(CheckInterval, stoppingToken);
            if (!IsLookDue())
            {
                continue;
            }

            try
            {
                await FindAsync(clear: false, stoppingToken);
            }
            catch (FleetUnavailableException problem)
            {
                errors.Report(ErrorPlace.Mqtt, "Stray states cannot be counted until the fleet says which units it has", problem);
                await Task.Delay(LeastInterval, stoppingToken);
            }
        }
    }

    private bool IsLookDue()
    {
        var age = Now - Latest.Time;
        var isStale = age > LeastInterval && age.TotalSeconds > Latest.States / StatesPerSecond;
        return isStale && CanLook && fleet.IsLeader() && fleet.Status.Problem is null && census.Layout.IsWhole;
    }

    /// <summary>When a node looked, how many strays it found, and among how many states.</summary>
    private sealed record StrayTally(DateTime Time, int Strays, int States)
    {
        public static StrayTally None { get; } = new(DateTime.UnixEpoch, 0, 0);
    }

    /// <summary>A look by this node, with the strays' ids.</summary>
    private sealed record Finding(StrayTally Tally, ImmutableArray<string> Units);
}
