using Akka.Actor;
using Akka.Event;
using Twin.Actors.Mirrors.Diagnosis;
using Twin.Actors.Units;

namespace Twin.Actors.Mirrors;

/// <summary>One real unit. Its twin is a child, made when it is first needed.</summary>
internal sealed class MirrorActor(MirrorSetup opening, IActorRef diagnostician) : UntypedActor
{
    private readonly Mirror mirror = new(opening);
    private readonly DiagnosisPace pace = new();

    /// <summary>What came while the twin was at work. The parent hears an answer to each, and so can bound it.</summary>
    private readonly Queue<object> held = new();
    private IActorRef? twin;
    private TelemetrySample? awaited;
    private DateTime lastTime;

    /// <param name="diagnostician">The node's one <see cref="DiagnosisActor"/>.</param>
    public static Props Props(MirrorSetup opening, IActorRef diagnostician) =>
        Akka.Actor.Props.Create<MirrorActor>(opening, diagnostician);

    protected override void PreStart() => Context.Parent.Tell(mirror.Update(UpdateCause.Opened));

    protected override void OnReceive(object message)
    {
        switch (message, awaited)
        {
            case (AdvanceResult advanced, { } sample):
                mirror.Observer.Twin.Took(advanced);
                Resume(sample);
                break;
            case (AdvanceFailed failure, { } sample):
                Context.GetLogger().Warning("The twin of {0} is opened afresh: {1}", opening.Unit, failure.Reason);
                mirror.Observer.Twin.Drop();
                Resume(sample);
                break;
            case (_, null):
                Handle(message);
                break;
            default:
                held.Enqueue(message);
                break;
        }
    }

    private void Resume(TelemetrySample sample)
    {
        awaited = null;
        Finish(sample);
        while (awaited is null && held.TryDequeue(out var next))
        {
            Handle(next);
        }
    }

    private void Handle(object message)
    {
        switch (message)
        {
            case TelemetrySample sample when mirror.IsStale(sample):
                Context.Parent.Tell(mirror.Update(UpdateCause.StaleSample));
                break;
            case TelemetrySample sample:
                Begin(sample);
                break;
            case TelemetryTimedOut silence:
                Context.Parent.Tell(mirror.Take(silence));
                break;
            case GetMirrorState:
                Context.Parent.Tell(mirror.Update(UpdateCause.Reflected, store: true));
                break;
            case DiagnosisResult findings:
                pace.Answered(done: findings.Candidates is not null);
                if (findings.Candidates is { } candidates && mirror.Take(candidates) is { } update)
                {
                    Context.Parent.Tell(update);
                }

                AskIfDue();
                break;
            default:
                Unhandled(message);
                break;
        }
    }

    private void Begin(TelemetrySample sample)
    {
        if (mirror.Observer.Prepare(sample) is not { } step)
        {
            Finish(sample);
            return;
        }

        twin ??= Context.ActorOf(UnitActor.Props, "twin");
        twin.Tell(step.Begin ?? (object?)step.Resume);
        twin.Tell(step.Advance);
        awaited = sample;
    }

    private void Finish(TelemetrySample sample)
    {
        Context.Parent.Tell(mirror.Take(sample));
        lastTime = sample.Time;
        AskIfDue();
    }

    private void AskIfDue()
    {
        var observer = mirror.Observer;
        if (observer.Evidence is { } evidence && pace.Asks(lastTime, observer.Comparison.Diverged, evidence.Episode))
        {
            diagnostician.Tell(evidence);
        }
    }
}
