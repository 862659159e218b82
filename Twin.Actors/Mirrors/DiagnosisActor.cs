using Akka.Actor;
using Akka.Event;
using Twin.Actors.Mirrors.Diagnosis;
using Twin.Actors.Units;

namespace Twin.Actors.Mirrors;

/// <summary>The answer to a mirror that sent <see cref="Evidence"/>.</summary>
/// <param name="Candidates">Null when the queue was full or the run failed; the mirror asks again later.</param>
internal sealed record DiagnosisResult(ImmutableArray<Candidate>? Candidates);

/// <summary>Diagnoses the real units of one node, one at a time, so that it takes at most one core from the fleet.</summary>
internal sealed class DiagnosisActor : UntypedActor, IDisposable
{
    public const int MaxQueued = 1000;

    private readonly Diagnoser diagnoser = new(new UnitEngine(Context.System));

    /// <summary>The request at the head is the one that is running.</summary>
    private readonly Queue<(IActorRef Mirror, Evidence Evidence)> requests = new();

    private readonly CancellationTokenSource stopping = new();

    public static Props Props { get; } = Props.Create<DiagnosisActor>();

    /// <summary>Akka disposes of an actor once it has stopped.</summary>
    public void Dispose() => stopping.Dispose();

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Evidence evidence:
                Enqueue(evidence);
                break;
            case DiagnosisResult result:
                AnswerAndStartNext(result);
                break;
            case Status.Failure failure:
                Context.GetLogger().Warning("A diagnosis failed: {0}", failure.Cause.Message);
                AnswerAndStartNext(new DiagnosisResult(Candidates: null));
                break;
            default:
                Unhandled(message);
                break;
        }
    }

    protected override void PostStop() => stopping.Cancel();

    private void Enqueue(Evidence evidence)
    {
        if (requests.Count >= MaxQueued)
        {
            Sender.Tell(new DiagnosisResult(Candidates: null));
            return;
        }

        requests.Enqueue((Sender, evidence));
        if (requests.Count == 1)
        {
            StartDiagnosis(evidence);
        }
    }

    private void StartDiagnosis(Evidence evidence)
    {
        var cancellation = stopping.Token;

        // Once its trials are cached a diagnosis never waits. On the pool it would keep a thread from the samples all that time.
        const TaskCreationOptions OwnThread = TaskCreationOptions.LongRunning;
        _ = Task.Factory
            .StartNew(() => diagnoser.RankAsync(evidence, cancellation), cancellation, OwnThread, TaskScheduler.Default)
            .Unwrap()
            .PipeTo(Self, success: candidates => new DiagnosisResult(candidates));
    }

    private void AnswerAndStartNext(DiagnosisResult result)
    {
        var finished = requests.Dequeue();
        finished.Mirror.Tell(result);
        if (requests.TryPeek(out var next))
        {
            StartDiagnosis(next.Evidence);
        }
    }
}
