using Akka.Actor;
using Akka.Event;
using Twin.Actors.Fleets.Journal;
using Twin.Actors.Mirrors;

namespace Twin.Actors.Fleets.Live;

/// <summary>Feeds a real unit's mirror, stores what it finds, and tells it when the unit has gone silent.</summary>
internal sealed class RealUnit(UnitRecord record, PartitionContext shop) : LiveUnit(record, shop)
{
    /// <summary>Room for a gateway that sends at once what it held while its link was down.</summary>
    private const int MaxWaiting = 10_000;

    private const int MaxWaitingInPartition = 2 * MaxWaiting;

    private MirrorCheckpoint? checkpoint = record.Snapshot is { } snapshot ? MirrorCheckpoint.FromUtf8(snapshot) : null;
    private IActorRef mirror = ActorRefs.Nobody;

    /// <summary>One for each <see cref="GetMirrorState"/> that is out; null is a heartbeat.</summary>
    private Queue<UnitRequest?>? lookers;
    private int waiting;
    private long heardNs;
    private bool heardSinceStored;

    private long SilentNs => heardNs + MonotonicClock.Ns(Definition.OfflineAfter);

    public override UnitRecord ToRecord() => new(Definition, Standing, checkpoint?.ToUtf8());

    public override void Start()
    {
        var model = Definition.Device.Model;
        var opening = new MirrorSetup(Id, model, model.DefaultInputs.With(Definition.Inputs), Standing.Seq, checkpoint);
        mirror = Shop.Context.Watch(Shop.Context.ActorOf(MirrorActor.Props(opening, Shop.Diagnostician)));
        Shop.Mirrors.Add(mirror, this);
        Heard();
    }

    public override void Take(UnitRequest request)
    {
        switch (request.Message)
        {
            case ReportSample report:
                request.Asker.Tell(Report(report.Sample));
                break;
            case GetState:
                Look(request);
                break;
            default:
                request.Asker.Tell(new FleetResult(FleetResultKind.Refused, $"{Id} is a real unit, and takes no commands"));
                break;
        }
    }

    public override void Wake(long dueNs)
    {
        if (mirror.IsNobody())
        {
            Start();
        }
        else if (waiting > 0)
        {
            // A sample that the mirror has yet to read may be a sign of life.
            Shop.Wakes.Set(this, Shop.NowNs + SchedulingPolicy.ShowEveryNs);
        }
        else if (SilentNs > Shop.NowNs)
        {
            Shop.Wakes.Set(this, SilentNs);
        }
        else
        {
            mirror.Tell(new TelemetryTimedOut(Shop.UtcNow));
        }
    }

    public override void Beat(long dueNs) => Look(null);

    public override IEnumerable<UnitRequest> Stop()
    {
        if (Shop.Mirrors.Remove(mirror))
        {
            Shop.Context.Stop(mirror);
        }

        var unanswered = lookers?.OfType<UnitRequest>() ?? [];
        (mirror, lookers) = (ActorRefs.Nobody, null);
        Count(-waiting);
        return [.. base.Stop(), .. unanswered];
    }

    public void Update(MirrorUpdate update)
    {
        Count(update.Cause is UpdateCause.Sample or UpdateCause.StaleSample ? -1 : 0);
        if (update.Cause == UpdateCause.Sample)
        {
            heardSinceStored = true;
            Heard();
        }

        // A look always brings a checkpoint, which is no news unless the unit has reported since the last.
        var news = update.Checkpoint is not null && (heardSinceStored || update.Cause != UpdateCause.Reflected);
        if (news || !update.Events.IsEmpty)
        {
            Record(update);
        }

        if (update.Cause != UpdateCause.StaleSample)
        {
            var state = Labelled(update.State);
            Shop.Ledger.Show(Id, state);
            Shop.Starting.Remove(this);
            if (update.Cause == UpdateCause.Reflected && lookers?.Dequeue() is { } looker)
            {
                Shop.Ledger.Answer(Id, looker.Asker, state);
            }
        }
    }

    /// <summary>The mirror threw. Another opens in a while, from the last checkpoint.</summary>
    public void Lost()
    {
        Shop.Log.Error("The mirror of {0} failed, and will open again from its last good state", Id);
        Shop.Mirrors.Remove(mirror);
        Shop.Starting.Remove(this);
        mirror = ActorRefs.Nobody;
        Count(-waiting);
        while (lookers?.TryDequeue(out var looker) == true)
        {
            looker?.Asker.Tell(Reopening());
        }

        Shop.Wakes.Set(this, Shop.NowNs + SchedulingPolicy.RetryNs);
    }

    private void Count(int samples) => (waiting, Shop.Samples) = (waiting + samples, Shop.Samples + samples);

    private FleetResult Reopening() => new(FleetResultKind.Unavailable, $"the mirror of {Id} is opening again");

    private FleetResult Report(TelemetrySample sample)
    {
        var verdict = TelemetryRules.Check(Definition.Device.Model, sample, Shop.UtcNow) is { } refusal
                ? new FleetResult(FleetResultKind.Refused, refusal.ToString())
            : mirror.IsNobody() ? Reopening()
            : waiting >= MaxWaiting || Shop.Samples >= MaxWaitingInPartition
                ? new FleetResult(FleetResultKind.Unavailable, "samples are coming faster than they can be read")
            : FleetResult.Done;
        if (verdict.Ok)
        {
            Count(1);
            mirror.Tell(sample);
        }

        return verdict;
    }

    private void Look(UnitRequest? request)
    {
        if (mirror.IsNobody())
        {
            request?.Asker.Tell(Reopening());
            return;
        }

        (lookers ??= []).Enqueue(request);
        mirror.Tell(new GetMirrorState());
    }

    /// <summary>The entry in the timetable is not moved for each sample, only when it comes due.</summary>
    private void Heard()
    {
        heardNs = Shop.NowNs;
        if (!Shop.Wakes.Has(this))
        {
            Shop.Wakes.Set(this, SilentNs);
        }
    }

    private void Record(MirrorUpdate update)
    {
        foreach (var happening in update.Events)
        {
            Shop.Ledger.Record(happening with { Unit = Id });
        }

        (checkpoint, heardSinceStored) = (update.Checkpoint ?? checkpoint, false);
        Standing = Standing with { Seq = update.State.Seq };
        Shop.Ledger.Store(Id, this);
    }
}
