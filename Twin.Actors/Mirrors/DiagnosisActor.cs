using Akka.Actor;
using Akka.Event;
using Twin.Actors.Mirrors.Diagnosis;
using Twin.Actors.Units;

namespace Twin.Actors.Mirrors;

/// <summary>The answer to <see cref="Evidence"/>.</summary>
/// <param name="Candidates">Null when the queue was full or the run failed; the mirror asks again later.</param>
internal sealed record DiagnosisResult(ImmutableArray<Candidate>? Candidates);

/// <summary>
/// Diagnoses the real units of one node, one at a time, so that it never takes more than one core from the fleet.
/// </summary>
internal sealed class DiagnosisActor : UntypedActor, IDisposable
{
    public const int MaxWaiting = 1000;

    private readonly Diagnoser diagnoser = new(new Engine(Context.System));
    private readonly Queue<(IActorRef Mirror, Evidence Evidence)> waiting = new();
    private readonly CancellationTokenSource stopping = new();

    public static Props Props { get; } = Props.Create<DiagnosisActor>();

    /// <summary>Akka disposes of an actor once it has stopped.</summary>
    public void Dispose() => stopping.Dispose();

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Evidence when waiting.Count >= MaxWaiting:
                Sender.Tell(new DiagnosisResult(null));
                break;
            case Evidence evidence:
                waiting.Enqueue((Sender, evidence));
                if (waiting.Count == 1)
                {
                    Start(evidence);
                }

                break;
            case DiagnosisResult findings:
                Answer(findings);
                break;
            case Status.Failure failure:
                Context.GetLogger().Warning("A diagnosis failed: {0}", failure.Cause.Message);
                Answer(new DiagnosisResult(null));
                break;
            default:
                Unhandled(message);
                break;
        }
    }

    protected override void PostStop() => stopping.Cancel();

    private void Start(Evidence evidence)
    {
        var cancellation = stopping.Token;
        _ = Task.Run(() => diagnoser.RankAsync(evidence, cancellation), cancellation)
            .PipeTo(Self, success: found => new DiagnosisResult(found));
    }

    private void Answer(DiagnosisResult findings)
    {
        waiting.Dequeue().Mirror.Tell(findings);
        if (waiting.TryPeek(out var next))
        {
            Start(next.Evidence);
        }
    }
}
