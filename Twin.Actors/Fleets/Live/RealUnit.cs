using Akka.Actor;
using Akka.Event;
using Twin.Actors.Fleets.Journal;
using Twin.Actors.Mirrors;

namespace Twin.Actors.Fleets.Live;

/// <summary>Feeds a real unit's mirror, stores what it finds, and tells it when the unit has gone silent.</summary>
internal sealed class RealUnit(UnitRecord record, Workshop shop) : LiveUnit(record, shop)
{
    /// <summary>Room for a gateway that sends at once what it held while its link was down.</summary>
    public const int MaxWaiting = 10_000;

    private MirrorCheckpoint? checkpoint = record.Snapshot is { } snapshot ? MirrorCheckpoint.FromUtf8(snapshot) : null;
    private IActorRef mirror = ActorRefs.Nobody;

    /// <summary>One for each <see cref="Reflect"/> that is out; null is a heartbeat.</summary>
    private Queue<Request?>? lookers;
    private int waiting;
    private long heardNs;
    private bool heardSinceStored;

    private long SilentNs => heardNs + PaceClock.Ns(Definition.OfflineAfter);

    public override UnitRecord ToRecord() => new(Definition, Standing, checkpoint?.ToUtf8());

    public override void Start()
    {
        var model = Definition.Device.Model;
        var opening = new MirrorOpening(Id, model, model.DefaultInputs.With(Definition.Inputs), Standing.Seq, checkpoint);
        mirror = Shop.Context.Watch(Shop.Context.ActorOf(MirrorActor.Props(opening, Shop.Diagnostician)));
        Shop.Mirrors.Add(mirror, this);
        waiting = 0;
        Heard();
    }

    public override void Take(Request request)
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
                request.Asker.Tell(new Verdict(Ruling.Refused, $"{Id} is a real unit: it reports its own inputs and takes no commands"));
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
            Shop.Wakes.Set(this, Shop.NowNs + Pace.ShowEveryNs);
        }
        else if (SilentNs > Shop.NowNs)
        {
            Shop.Wakes.Set(this, SilentNs);
        }
        else
        {
            mirror.Tell(new FellSilent(Shop.UtcNow));
        }
    }

    public override void Beat(long dueNs) => Look(null);

    public override IEnumerable<Request> Stop()
    {
        if (Shop.Mirrors.Remove(mirror))
        {
            Shop.Context.Stop(mirror);
        }

        var unanswered = lookers?.OfType<Request>() ?? [];
        (mirror, lookers) = (ActorRefs.Nobody, null);
        return [.. base.Stop(), .. unanswered];
    }

    public void Update(MirrorUpdate update)
    {
        waiting -= update.Cause is UpdateCause.Sample or UpdateCause.StaleSample ? 1 : 0;
        if (update.Cause == UpdateCause.Sample)
        {
            heardSinceStored = true;
            Heard();
        }

        if (!update.Events.IsEmpty || (update.Checkpoint is not null && (heardSinceStored || update.Cause != UpdateCause.Reflected)))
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
        while (lookers?.TryDequeue(out var looker) == true)
        {
            looker?.Asker.Tell(Reopening());
        }

        Shop.Wakes.Set(this, Shop.NowNs + Pace.RetryNs);
    }

    private Verdict Reopening() => new(Ruling.Unavailable, $"the mirror of {Id} is opening again");

    private Verdict Report(TelemetrySample sample)
    {
        var verdict = TelemetryRules.Check(Definition.Device.Model, sample, Shop.UtcNow) is { } refusal
                ? new Verdict(Ruling.Refused, refusal.ToString())
            : mirror.IsNobody() ? Reopening()
            : waiting >= MaxWaiting ? new Verdict(Ruling.Unavailable, $"{Id} already has {MaxWaiting} samples waiting")
            : Verdict.Done;
        if (verdict.Ok)
        {
            waiting++;
            mirror.Tell(sample);
        }

        return verdict;
    }

    private void Look(Request? request)
    {
        if (mirror.IsNobody())
        {
            request?.Asker.Tell(Reopening());
            return;
        }

        (lookers ??= []).Enqueue(request);
        mirror.Tell(new Reflect());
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
