using Akka.Actor;
using Akka.Event;
using Twin.Actors.Circuit;
using Twin.Actors.Fleets.Journal;

namespace Twin.Actors.Fleets.Partitions;

/// <summary>
/// Owns a share of the fleet: claims it in the journal, loads it and runs it. The journal is the truth. When a commit fails, the
/// units are dropped as in a crash, commands are refused, and they are loaded again once it can be written.
/// </summary>
internal sealed class PartitionActor(int partition, FleetNode node) : UntypedActor, IDisposable
{
    /// <summary>
    /// A node that the cluster has removed finds that out and stops well within this, so it never claims anything back.
    /// </summary>
    private const long FencedNs = 15 * VirtualTime.Second;

    private static readonly FleetResult Stopping = new(FleetResultKind.Unavailable, "this node is stopping");
    private static readonly TimeSpan LastWords = TimeSpan.FromSeconds(2);

    private readonly PartitionStatus gauge = node.Gauges[partition];

    /// <summary>What came while the units were first being loaded. Those who ask limit how much that can be.</summary>
    private readonly Queue<(PartitionMessage Message, IActorRef Sender)> early = [];
    private Dictionary<string, UnitState>? lastShown;
    private PartitionSession? tenure;
    private EventOutbox? outbox;
    private long? epoch;
    private long retryNs;
    private bool opening;
    private bool draining;

    public static Props Props(int partition, FleetNode node) =>
        Akka.Actor.Props.Create(() => new PartitionActor(partition, node));

    public void Dispose()
    {
        tenure?.Dispose();
        outbox?.Dispose();
        (tenure, outbox) = (null, null);
    }

    protected override SupervisorStrategy SupervisorStrategy() => Akka.Actor.SupervisorStrategy.StoppingStrategy;

    protected override void PreStart()
    {
        (gauge.Present, gauge.Actor) = (true, Self);
        Open();
    }

    protected override void PostStop()
    {
        tenure?.Abandon(Stopping);
        early.ToList().ForEach(waiting => waiting.Sender.Tell(Stopping));
        Dispose();
        gauge.Leave();
    }

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Opened opened:
                Begin(opened);
                while (early.TryDequeue(out var waiting))
                {
                    Take(waiting.Message, waiting.Sender);
                }

                break;
            case Committed committed when committed.Tenure == tenure:
                Conclude(committed);
                break;
            case Locate:
                Sender.Tell(FleetResult.Done);
                break;
            case Drain:
                (draining, gauge.Actor) = (true, null);
                break;
            case UnitMessage when draining:
                Sender.Tell(Stopping);
                break;
            case PartitionMessage asked:
                Take(asked, Sender);
                break;
            default:
                tenure?.Receive(message, Sender);
                break;
        }

        Work();
    }

    private void Work()
    {
        if (tenure is { } current && current.Work(draining) is { } commit)
        {
            node.Journal.CommitAsync(commit).PipeTo(
                Self, ActorRefs.NoSender, stored => new Committed(current, stored, null),
                problem => new Committed(current, false, problem));
        }

        if (draining && tenure?.Idle != false)
        {
            Become(message => (message is UnitMessage ? Sender : ActorRefs.Nobody).Tell(Stopping));
            FinishAsync(node.Journal, tenure, outbox)
                .PipeTo(Self, ActorRefs.NoSender, () => PoisonPill.Instance, _ => PoisonPill.Instance);
        }
    }

    /// <summary>Stores how far publishing got, so that the next owner repeats nothing.</summary>
    private static async Task FinishAsync(IJournal journal, PartitionSession? tenure, EventOutbox? outbox)
    {
        if (tenure is not null && outbox is not null)
        {
            await outbox.FinishAsync(LastWords);
            await journal.CommitAsync(tenure.Ledger.Empty(tenure.NowNs));
        }
    }

    private void Take(PartitionMessage message, IActorRef sender)
    {
        if (tenure is not null)
        {
            tenure.Receive(message, sender);
        }
        else if (message is Pulse)
        {
            if (!opening && node.Clock.NowNs >= retryNs)
            {
                Open();
            }
        }
        else if (gauge.Trouble is not { } trouble)
        {
            early.Enqueue((message, sender));
        }
        else
        {
            sender.Tell(message is GetState get && lastShown?.GetValueOrDefault(get.Unit) is { } state
                ? state
                : new FleetResult(FleetResultKind.Unavailable, trouble));
        }
    }

    private void Open()
    {
        opening = true;
        OpenAsync(node.Journal, partition, epoch)
            .PipeTo(Self, ActorRefs.NoSender, failure: problem => new Opened(null, null, problem));
    }

    /// <summary>
    /// With an epoch in hand it claims nothing, for the commit may have failed because the partition is another's now.
    /// </summary>
    private static async Task<Opened> OpenAsync(IJournal journal, int partition, long? held) =>
        await journal.ClaimAsync(partition, held) is { } epoch
            ? new Opened(epoch, await journal.LoadAsync(partition, RecentIds.Capacity), null)
            : new Opened(null, null, null);

    private void Begin(Opened opened)
    {
        opening = false;
        if (opened is not { Epoch: { } claimed, Stored: { } stored })
        {
            Drop(opened.Problem);
            return;
        }

        var bookmark = stored.Bookmark with { Published = Math.Max(stored.Bookmark.Published, outbox?.Published ?? 0) };
        outbox?.Dispose();
        (epoch, gauge.Outbox) = (claimed, outbox = new EventOutbox(partition, bookmark, node.Journal, node.Outlet));
        tenure = new PartitionSession(Context, node, partition, claimed, bookmark, new RecentIds(stored.CommandIds), outbox);
        try
        {
            tenure.Open(stored.Units, node.File[partition]);
            (gauge.Present, gauge.Trouble, lastShown) = (true, null, null);
        }
        catch (System.Text.Json.JsonException problem)
        {
            Context.GetLogger().Error("A stored unit of partition {0} cannot be read: {1}", partition, problem.Message);
            Drop(new FleetUnavailableException($"a stored unit cannot be read: {problem.Message}"));
            retryNs = node.Clock.NowNs + FencedNs;
        }
    }

    private void Conclude(Committed committed)
    {
        if (committed.Stored)
        {
            committed.Tenure.Ledger.Confirm();
        }
        else
        {
            Drop(committed.Problem);
        }
    }

    /// <param name="problem">Null when the store is well, and another node has claimed the partition.</param>
    private void Drop(Exception? problem)
    {
        gauge.Trouble = (problem is AggregateException { InnerException: { } inner } ? inner : problem)?.Message
            ?? "another node has taken over these units";
        if (tenure is not null)
        {
            lastShown = tenure.Ledger.Shown;
            tenure.Abandon(new FleetResult(FleetResultKind.Unavailable, gauge.Trouble));
            tenure.Dispose();
            tenure = null;
            Context.GetChildren().ToList().ForEach(Context.Stop);
        }

        if (problem is null)
        {
            Context.GetLogger().Info("Partition {0} has been claimed by another node", partition);
            Dispose();
            (epoch, retryNs, lastShown) = (null, node.Clock.NowNs + FencedNs, null);
            (gauge.Present, gauge.Units, gauge.Outbox) = (false, 0, null);
        }
    }

    private sealed record Opened(long? Epoch, StoredPartition? Stored, Exception? Problem);

    private sealed record Committed(PartitionSession Tenure, bool Stored, Exception? Problem);
}
