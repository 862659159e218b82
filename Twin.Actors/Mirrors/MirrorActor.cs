using Akka.Actor;
using Akka.Event;
using Twin.Actors.Mirrors.Diagnosis;
using Twin.Actors.Mirrors.Intake;
using Twin.Actors.Units;

namespace Twin.Actors.Mirrors;

/// <summary>
/// The actor of one real unit. It feeds a <see cref="Mirror"/>, has the <see cref="TwinRunner"/> run its twin, and asks for a
/// diagnosis when the unit diverges.
/// </summary>
internal sealed class MirrorActor(MirrorSetup setup, IActorRef diagnosisActor) : UntypedActor
{
    private readonly Mirror mirror = new(setup);
    private readonly DiagnosisThrottle throttle = new();

    /// <summary>Messages that came while the twin was running. The parent gets an answer to each, so it can bound them.</summary>
    private readonly Queue<object> deferred = new();

    /// <summary>What to do once the twin has run; null while the twin is idle.</summary>
    private Action? afterTwin;

    private DateTime lastSampleTime;

    /// <summary>
    /// A mirror runs on the thread that sent to it, as a block does: a sample is less work than waking another thread. Whatever
    /// is slow, the twin or a diagnosis, runs elsewhere.
    /// </summary>
    /// <param name="diagnosisActor">The node's one <see cref="DiagnosisActor"/>.</param>
    public static Props Props(MirrorSetup setup, IActorRef diagnosisActor) =>
        DelegateActorProducer.CreateProps(() => new MirrorActor(setup, diagnosisActor), UnitActor.BlocksDispatcher);

    protected override void PreStart() =>
        RunTwin(mirror.Monitor.PlanRestore(), then: () => Context.Parent.Tell(mirror.CreateUpdate(UpdateCause.Started)));

    protected override void OnReceive(object message)
    {
        if (afterTwin is null)
        {
            ReceiveWhileIdle(message);
        }
        else
        {
            ReceiveWhileTwinRuns(message, afterTwin);
        }
    }

    private void ReceiveWhileIdle(object message)
    {
        switch (message)
        {
            case ArrivedSample arrived:
                Admit(arrived);
                break;
            case TelemetryDropped dropped:
                Context.Parent.Tell(mirror.RecordDropped(dropped));
                break;
            case TelemetryTimedOut timeout:
                Context.Parent.Tell(mirror.RecordTimeout(timeout));
                break;
            case GetMirrorState:
                Context.Parent.Tell(mirror.CreateUpdate(UpdateCause.StateRequested, forceCheckpoint: true));
                break;
            case DiagnosisResult result:
                RecordDiagnosis(result);
                break;
            default:
                Unhandled(message);
                break;
        }
    }

    private void ReceiveWhileTwinRuns(object message, Action then)
    {
        switch (message)
        {
            case AdvanceResult result:
                mirror.Monitor.Twin.CompleteStep(result);
                ContinueAfterTwin(then);
                break;
            case AdvanceFailed failure:
                Context.GetLogger().Warning("The twin of {0} is opened afresh: {1}", setup.Unit, failure.Reason);
                mirror.Monitor.Twin.Reset();
                ContinueAfterTwin(then);
                break;
            default:
                deferred.Enqueue(message);
                break;
        }
    }

    private void Admit(ArrivedSample arrived)
    {
        var dated = mirror.Admit(arrived);
        if (dated.Sample is { } sample)
        {
            RunTwin(mirror.Monitor.ApplyInputs(sample), then: () => FinishSample(sample));
        }
        else
        {
            Context.Parent.Tell(mirror.RecordStale(dated.Order, arrived.Sample.Time));
        }
    }

    private void RunTwin(TwinStep? step, Action then)
    {
        if (step is null)
        {
            then();
            return;
        }

        afterTwin = then;
        _ = TwinRunner.For(Context.System).RunAsync(setup.Model, step)
            .PipeTo(Self, failure: cause => new AdvanceFailed(cause.Message));
    }

    /// <summary>
    /// Does what waited for the twin, and then takes the deferred messages until one of them needs the twin again.
    /// </summary>
    private void ContinueAfterTwin(Action then)
    {
        afterTwin = null;
        then();
        while (afterTwin is null && deferred.Count > 0)
        {
            ReceiveWhileIdle(deferred.Dequeue());
        }
    }

    private void FinishSample(TelemetrySample sample)
    {
        Context.Parent.Tell(mirror.RecordSample(sample));
        lastSampleTime = sample.Time;
        RequestDiagnosisIfDue();
    }

    private void RecordDiagnosis(DiagnosisResult result)
    {
        throttle.RecordAnswer(succeeded: result.Candidates is not null);
        var update = result.Candidates is { } candidates ? mirror.RecordDiagnosis(candidates) : null;
        if (update is not null)
        {
            Context.Parent.Tell(update);
        }

        RequestDiagnosisIfDue();
    }

    private void RequestDiagnosisIfDue()
    {
        var diverged = mirror.Monitor.Comparison.DivergedSignals;
        if (mirror.Monitor.Evidence is { } evidence && throttle.IsDue(lastSampleTime, diverged, evidence.Episode))
        {
            throttle.RecordRequest(lastSampleTime, diverged, evidence.Episode);
            diagnosisActor.Tell(evidence);
        }
    }
}
