using Twin.Actors.Chips;
using Twin.Actors.Fleets;
using Twin.Actors.Fleets.Live;
using Twin.Host.Views;

namespace Twin.Host.Dashboard.Unit;

/// <summary>Follows one unit for its page: its state from the fleet view, and its board and history from the store.</summary>
internal sealed class UnitWatch(string unit, FleetView view, IFleet fleet, TimeProvider clock)
{
    private const int MostEvents = 100;

    private static readonly TimeSpan Retry = TimeSpan.FromSeconds(1);

    private long seenAt;
    private long? failedAt;
    private long readToSeq = -1;

    public string Unit => unit;

    public UnitState? State { get; private set; }

    public BoardModel? Model { get; private set; }

    /// <summary>The latest events, oldest first.</summary>
    public ImmutableArray<UnitEvent> History { get; private set; } = [];

    public Episode? LastFault { get; private set; }

    public string? Problem { get; private set; }

    /// <summary>How long ago the state came, up to when the next was due from a unit that is counting.</summary>
    public TimeSpan Age => TimeSpan.FromMicroseconds(Math.Min(clock.GetElapsedTime(seenAt).TotalMicroseconds, Pace.ShowEveryNs / 1000));

    /// <summary>Whether there is anything new to draw.</summary>
    public async ValueTask<bool> RefreshAsync()
    {
        var state = view.Find(unit);
        var changed = !ReferenceEquals(state, State);
        if (changed)
        {
            (State, seenAt) = (state, clock.GetTimestamp());
        }

        if (state is not null && state.Seq != readToSeq && (failedAt is not { } failed || clock.GetElapsedTime(failed) > Retry))
        {
            await ReadAsync(state.Seq);
            return true;
        }

        return changed || state?.Protections.Any(entry => entry.Status == ProtectionStatus.Counting) == true;
    }

    private async Task ReadAsync(long seq)
    {
        try
        {
            readToSeq = seq;

            // A unit that is given another board begins again, which is an event.
            Model = (await fleet.DefinitionAsync(unit))?.Device.Model;
            var after = History is [.., var last] && last.Seq <= seq ? last.Seq : 0;
            var earlier = History.Where(happening => happening.Seq <= after);
            var news = await fleet.EventsAsync(unit, Math.Max(after, seq - MostEvents), MostEvents) ?? [];
            History = [.. earlier.Concat(news).TakeLast(MostEvents)];
            (LastFault, Problem, failedAt) = (Episode.LastIn(History) ?? LastFault, null, null);
        }
        catch (FleetUnavailableException away)
        {
            (Problem, failedAt, readToSeq) = (away.Message, clock.GetTimestamp(), -1);
        }
    }
}
