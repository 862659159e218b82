using Twin.Actors.Chips;
using Twin.Actors.Fleets;
using Twin.Actors.Fleets.Live;
using Twin.Host.ReadModel;

namespace Twin.Host.Dashboard.Unit;

/// <summary>Follows one unit for its page: its state from the fleet view, and its board and history from the store.</summary>
internal sealed class UnitWatch(string unit, FleetView view, IFleet fleet, TimeProvider clock)
{
    private const int MostEvents = 100;
    private const double SteadyCelsius = 0.02;

    /// <summary>How often it asks the fleet again, when that is away or the junction is warming.</summary>
    private static readonly TimeSpan AskEvery = TimeSpan.FromSeconds(1);

    private long seenAt;
    private long askedAt;
    private bool warming;
    private long readToSeq = -1;

    public string Unit => unit;

    public UnitState? State { get; private set; }

    public BoardModel? Model { get; private set; }

    /// <summary>The latest events, oldest first.</summary>
    public ImmutableArray<UnitEvent> History { get; private set; } = [];

    public Episode? LastFault { get; private set; }

    public string? Problem { get; private set; }

    /// <summary>How long ago the state came, up to when the next was due from a unit that is counting.</summary>
    public TimeSpan Age =>
        TimeSpan.FromMicroseconds(Math.Min(clock.GetElapsedTime(seenAt).TotalMicroseconds, SchedulingPolicy.ShowEveryNs / 1000));

    /// <summary>Whether there is anything new to draw.</summary>
    public async ValueTask<bool> RefreshAsync()
    {
        var state = view.Find(unit);
        var changed = !ReferenceEquals(state, State);
        if (changed)
        {
            (State, seenAt) = (state, clock.GetTimestamp());
        }

        var rested = clock.GetElapsedTime(askedAt) > AskEvery;
        if (state is not null && (state.Seq == readToSeq ? warming && rested : Problem is null || rested))
        {
            await AskAsync(state);
            return true;
        }

        return changed || state?.Protections.Any(entry => entry.Status == ProtectionStatus.Counting) == true;
    }

    private async Task AskAsync(UnitState state)
    {
        askedAt = clock.GetTimestamp();
        try
        {
            if (state.Seq != readToSeq)
            {
                (readToSeq, warming) = (state.Seq, state.Source == UnitSource.Simulated);
                await ReadAsync(state.Seq);
            }
            else
            {
                // A settled unit is silent while its junction warms or cools, but publishes its state when it is asked for it.
                warming = Math.Abs((await fleet.StateAsync(unit))?.Tj - state.Tj ?? 0) > SteadyCelsius;
            }

            Problem = null;
        }
        catch (FleetUnavailableException away)
        {
            (Problem, readToSeq) = (away.Message, -1);
        }
    }

    private async Task ReadAsync(long seq)
    {
        // A unit that is given another board begins again, which is an event.
        Model = (await fleet.DefinitionAsync(unit))?.Device.Model;
        var after = History is [.., var last] && last.Seq <= seq ? last.Seq : 0;
        var news = await fleet.EventsAsync(unit, Math.Max(after, seq - MostEvents), MostEvents) ?? [];
        History = [.. History.Where(happening => happening.Seq <= after).Concat(news).TakeLast(MostEvents)];
        LastFault = Episode.LastIn(History) ?? LastFault;
    }
}
