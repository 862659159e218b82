using Akka.Actor;
using Twin.Actors.Circuit;

namespace Twin.Actors.Fleets.Journal;

/// <summary>A unit as the ledger sees it: its record is taken once for each commit, however often it has changed.</summary>
internal interface IJournaledUnit
{
    UnitRecord ToRecord();
}

/// <summary>
/// What a partition has done and not yet stored. One commit is under way while the next gathers, and nothing about a unit is
/// said to anyone until all that it rests on is stored.
/// </summary>
internal sealed class CommitBuffer(int partition, long epoch, PartitionPosition bookmark, EventOutbox outbox, IFleetPublisher outlet, MonotonicClock clock)
{
    private const int FullAt = 256;
    private const long ProbeNs = 1500 * VirtualTime.Millisecond;

    /// <summary>
    /// A node that has stored nothing for this long may have been frozen, and have lost the partition meanwhile.
    /// </summary>
    private const long TrustNs = 4 * VirtualTime.Second;

    private Batch open = new();
    private Batch? underWay;
    private long sealedNs = clock.NowNs;
    private long confirmedNs = clock.NowNs;

    /// <summary>The last state that went out for each unit.</summary>
    public Dictionary<string, UnitState> Shown { get; } = [];

    public bool Idle => underWay is null && !open.Wanted;

    /// <summary>The journal is behind, so no more work should be started.</summary>
    public bool Full => open.Units.Count >= FullAt || open.Events.Count >= 4 * FullAt;

    public void Store(string id, IJournaledUnit unit, bool revised = false)
    {
        open.Units[id] = unit;
        open.Wanted = true;
        if (revised)
        {
            open.Revised.Add(id);
        }
    }

    public void Record(UnitEvent happening) => open.Events.Add(happening);

    public void Record(CommandRecord command) => open.Commands.Add(command);

    /// <summary>Has a partition that is quiet store its clock, which also shows whether it still can.</summary>
    public void Probe() => open.Wanted |= clock.NowNs - sealedNs >= ProbeNs;

    public void Show(string id, UnitState? state)
    {
        if (BatchOf(id) is { } batch)
        {
            batch.States[id] = state;
        }
        else
        {
            Offer(id, state);
        }
    }

    /// <param name="id">The unit that the answer is about; null waits for all.</param>
    public void Answer(string? id, IActorRef asker, object answer)
    {
        if (BatchOf(id) is { } batch)
        {
            batch.Answers.Add((asker, answer));
        }
        else
        {
            asker.Tell(answer);
        }
    }

    /// <summary>The next commit, if one is wanted and none is under way.</summary>
    public Commit? Seal(long partitionNs)
    {
        if (underWay is not null || !open.Wanted)
        {
            return null;
        }

        (underWay, open, sealedNs) = (open, new Batch(), clock.NowNs);
        bookmark = bookmark with
        {
            Head = bookmark.Head + underWay.Events.Count,
            Commands = bookmark.Commands + underWay.Commands.Count,
        };
        var (units, revised) = (underWay.Units.Values.Select(unit => unit.ToRecord()).ToList(), underWay.Revised);
        return Empty(partitionNs) with
        {
            Units = units,
            Events = underWay.Events,
            Commands = underWay.Commands,
            Revised = revised.Count == 0 ? [] : units.FindAll(unit => revised.Contains(unit.Definition.Id)),
        };
    }

    /// <summary>A commit of nothing but how far the partition has got.</summary>
    public Commit Empty(long partitionNs) =>
        new(partition, epoch, bookmark with { ClockNs = partitionNs, At = clock.UtcNow, Published = outbox.Published });

    /// <summary>The commit under way is stored.</summary>
    public void Confirm()
    {
        var stored = underWay ?? throw new InvalidOperationException("No commit is under way.");
        (underWay, confirmedNs) = (null, sealedNs);
        if (stored.Events.Count > 0)
        {
            outbox.Add(stored.Events, bookmark.Head);
        }

        foreach (var (id, state) in stored.States)
        {
            Offer(id, state);
        }

        stored.Answers.ForEach(answer => answer.Asker.Tell(answer.Answer));
    }

    /// <summary>Nothing more will be stored.</summary>
    public void Refuse(FleetResult verdict)
    {
        underWay?.Answers.ForEach(answer => answer.Asker.Tell(verdict));
        open.Answers.ForEach(answer => answer.Asker.Tell(verdict));
    }

    private Batch? BatchOf(string? id)
    {
        if (id is null || open.Units.ContainsKey(id) || open.States.ContainsKey(id) || clock.NowNs - confirmedNs > TrustNs)
        {
            open.Wanted = true;
            return open;
        }

        return underWay is { } batch && (batch.Units.ContainsKey(id) || batch.States.ContainsKey(id)) ? batch : null;
    }

    private void Offer(string id, UnitState? state)
    {
        if (state is null)
        {
            Shown.Remove(id);
            outlet.Retire(id);
        }
        else
        {
            Shown[id] = state;
            outlet.Offer(state);
        }
    }

    private sealed class Batch
    {
        public bool Wanted { get; set; }

        public Dictionary<string, IJournaledUnit> Units { get; } = [];

        public HashSet<string> Revised { get; } = [];

        public List<UnitEvent> Events { get; } = [];

        public List<CommandRecord> Commands { get; } = [];

        /// <summary>Null is a unit that was removed.</summary>
        public Dictionary<string, UnitState?> States { get; } = [];

        public List<(IActorRef Asker, object Answer)> Answers { get; } = [];
    }
}
