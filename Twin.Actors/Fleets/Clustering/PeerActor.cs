using Akka.Actor;

namespace Twin.Actors.Fleets.Clustering;

/// <summary>Receives the other nodes' questions and answers for <see cref="ClusterPeers"/>. Each node has one.</summary>
internal sealed class PeerActor(ClusterPeers peers, ErrorReporter errors) : UntypedActor
{
    public const string Name = "peers";

    /// <summary>Far less than a frame, so that a heartbeat or a command can get between the pieces of a long answer.</summary>
    private const int PieceBytes = 128 * 1024;

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case PeerQuestion question:
                var asker = Sender;
                _ = Task.Run(() => Answer(question, asker));
                break;
            case PeerMessage reply:
                peers.Receive(reply);
                break;
        }
    }

    private static void SendInPieces(long id, byte[] answer, IActorRef asker)
    {
        var offset = 0;
        do
        {
            var piece = answer.AsMemory(offset, Math.Min(PieceBytes, answer.Length - offset));
            asker.Tell(new PeerAnswer(id, offset, answer.Length, piece), ActorRefs.NoSender);
            offset += piece.Length;
        }
        while (offset < answer.Length);
    }

    private void Answer(PeerQuestion question, IActorRef asker)
    {
        try
        {
            SendInPieces(question.Id, peers.ComputeAnswer(question), asker);
        }
        catch (FleetUnavailableException problem)
        {
            asker.Tell(new PeerRefusal(question.Id, problem.Message), ActorRefs.NoSender);
        }
        catch (Exception problem)
        {
            errors.ReportUnexpected(ErrorPlace.Partitions, $"Another node's question '{question.Kind}' failed", problem);
            asker.Tell(new PeerRefusal(question.Id, "another node failed to answer; its log says why"), ActorRefs.NoSender);
        }
    }
}
