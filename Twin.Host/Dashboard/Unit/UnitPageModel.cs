using Twin.Actors.Chips;
using Twin.Actors.Fleets;
using Twin.Actors.Fleets.Live;
using Twin.Host.ReadModel;

namespace Twin.Host.Dashboard.Unit;

/// <summary>
/// Holds what a unit's page shows, and keeps it current: the state from its node's view, and the board and events from the store.
/// </summary>
internal sealed class UnitPageModel(string unit, FleetSearch search, IFleet fleet, TimeProvider clock)
{
    private const int MaxEvents = 100;
    private const long NothingRead = -1;

    /// <summary>Tj counts as settled once it moves no more than this from one poll to the next.</summary>
    private const double SettledTjChangeCelsius = 0.02;

    /// <summary>The least time between two polls of Tj, and between two attempts while the fleet is unavailable.</summary>
    private static readonly TimeSpan PollInterval = TimeSpan.FromSeconds(1);

    private long stateTimestamp;
    private long lastRequestTimestamp;
    private bool mayTjBeMoving;

    /// <summary>The sequence number of the state for which the board and history were last read.</summary>
    private long lastReadSeq = NothingRead;

    public string Unit => unit;

    /// <summary>Null if the fleet has no such unit.</summary>
    public UnitState? State { get; private set; }

    /// <summary>Whether the unit's node has answered yet. Until then, a null <see cref="State"/> says nothing.</summary>
    public bool HasLooked { get; private set; }

    public BoardModel? Board { get; private set; }

    /// <summary>The latest events, oldest first.</summary>
    public ImmutableArray<UnitEvent> History { get; private set; } = [];

    public FaultTimeSpan? LastFault { get; private set; }

    /// <summary>Why the last request to the fleet failed; null if it did not.</summary>
    public string? ReadError { get; private set; }

    /// <summary>
    /// How long ago the state arrived. It stops growing when a counting unit's next state is due, so that a drawn counter does
    /// not run on if that state is late.
    /// </summary>
    public TimeSpan StateAge
    {
        get
        {
            if (State?.Clock == UnitClock.Stepped)
            {
                return TimeSpan.Zero;
            }

            var elapsedMicroseconds = clock.GetElapsedTime(stateTimestamp).TotalMicroseconds;
            var maxMicroseconds = SchedulingPolicy.PublishIntervalNs / 1000;
            return TimeSpan.FromMicroseconds(Math.Min(elapsedMicroseconds, maxMicroseconds));
        }
    }

    /// <returns>Whether there is anything new to draw.</returns>
    public async ValueTask<bool> RefreshAsync()
    {
        var hasNewState = await FindStateAsync();
        if (State is not { } state)
        {
            return hasNewState;
        }

        if (ShouldAskFleet(state))
        {
            await AskFleetAsync(state);
            return true;
        }

        // A running counter is drawn fuller each time, even without a new state.
        return hasNewState || state.HasProtectionWithStatus(ProtectionStatus.Counting);
    }

    /// <summary>A state from another node is a new object each time.</summary>
    private static bool AreSame(UnitState? one, UnitState? other) =>
        ReferenceEquals(one, other) || TwinJson.ToUtf8(one).AsSpan().SequenceEqual(TwinJson.ToUtf8(other));

    /// <returns>Whether it is a new one.</returns>
    private async Task<bool> FindStateAsync()
    {
        try
        {
            var state = await search.FindStateAsync(unit);
            var isNew = !HasLooked || !AreSame(state, State);
            HasLooked = true;
            State = state;
            stateTimestamp = isNew ? clock.GetTimestamp() : stateTimestamp;
            return isNew;
        }
        catch (FleetUnavailableException)
        {
            // The unit is shown as it last was, and the page's notice says why.
            return false;
        }
    }

    private bool HasUnreadEvents(UnitState state) => state.Seq != lastReadSeq;

    private bool ShouldAskFleet(UnitState state)
    {
        var isPollDue = clock.GetElapsedTime(lastRequestTimestamp) > PollInterval;
        if (HasUnreadEvents(state))
        {
            return ReadError is null || isPollDue;
        }

        return mayTjBeMoving && isPollDue;
    }

    private async Task AskFleetAsync(UnitState state)
    {
        lastRequestTimestamp = clock.GetTimestamp();
        try
        {
            if (HasUnreadEvents(state))
            {
                lastReadSeq = state.Seq;
                mayTjBeMoving = state.Source == UnitSource.Simulated;
                await ReadBoardAndHistoryAsync(state);
            }
            else
            {
                await PollTjAsync(state);
            }

            ReadError = null;
        }
        catch (FleetUnavailableException unavailable)
        {
            ReadError = unavailable.Message;
            lastReadSeq = NothingRead;
        }
    }

    /// <summary>
    /// A settled unit publishes nothing while its junction warms or cools. Asking for its state makes it publish, and the new
    /// state then arrives through the fleet view.
    /// </summary>
    private async Task PollTjAsync(UnitState shownState)
    {
        var currentState = await fleet.GetStateAsync(unit);
        var changeCelsius = (currentState?.Tj - shownState.Tj) ?? 0;
        mayTjBeMoving = Math.Abs(changeCelsius) > SettledTjChangeCelsius;
    }

    private async Task ReadBoardAndHistoryAsync(UnitState state)
    {
        var seq = state.Seq;

        // A change of board always comes with an event, so this is the only time that the board must be read.
        var definition = await fleet.GetDefinitionAsync(unit);
        Board = definition?.Device.Model;

        var keptUpToSeq = LastSeqToKeep(seq);
        var readAfterSeq = Math.Max(keptUpToSeq, seq - MaxEvents);
        var newEvents = await fleet.ReadEventsAsync(unit, readAfterSeq, MaxEvents) ?? [];
        var keptEvents = History.Where(unitEvent => unitEvent.Seq <= keptUpToSeq);
        History = [.. keptEvents.Concat(newEvents).TakeLast(MaxEvents)];

        // A stepped unit that is made anew begins at t = 0, and what it did before cannot be replayed.
        var sinceBeginning = state.Clock == UnitClock.Stepped ? SelectSinceTimeBegan(state) : History;
        var earlierFault = sinceBeginning.Length == History.Length ? LastFault : null;
        LastFault = FaultTimeSpan.FindLast(sinceBeginning) ?? earlierFault;
    }

    private ImmutableArray<UnitEvent> SelectSinceTimeBegan(UnitState state)
    {
        if (!History.IsEmpty && History[^1].Seq <= state.Seq && History[^1].T > state.T)
        {
            return [];
        }

        var first = History.Length - 1;
        while (first > 0 && History[first - 1].T <= History[first].T)
        {
            first--;
        }

        return History[Math.Max(0, first)..];
    }

    /// <summary>The history is kept, unless it is ahead of the state, as when the unit's numbering has started again.</summary>
    private long LastSeqToKeep(long stateSeq)
    {
        if (History.IsEmpty || History[^1].Seq > stateSeq)
        {
            return 0;
        }

        return History[^1].Seq;
    }
}
