using System.Collections.Concurrent;
using Akka.Actor;
using Akka.Cluster;
using Twin.Actors.Fleets.Partitions;

namespace Twin.Actors.Fleets.Clustering;

/// <summary>Asks the cluster's other members through their <see cref="PeerActor"/>s, and puts each answer together.</summary>
internal sealed class ClusterPeers : IPeers
{
    /// <summary>How often a waiting question checks that its node has not fallen silent.</summary>
    private static readonly TimeSpan CheckInterval = TimeSpan.FromMilliseconds(100);

    private readonly ConcurrentDictionary<string, Func<byte[], byte[]>> answerers = new();
    private readonly ConcurrentDictionary<long, PendingAnswer> pending = new();

    /// <summary>It begins anywhere, so that a late answer to this address's last process is not taken for ours.</summary>
    private long lastId = Random.Shared.NextInt64(long.MaxValue / 2);

    /// <summary>Null until the actor system has started.</summary>
    private volatile Membership? membership;

    public bool IsCluster => true;

    public void Start(ActorSystem system, FleetNode node)
    {
        var actor = system.ActorOf(Props.Create(() => new PeerActor(this, node.Errors)), PeerActor.Name);
        membership = new Membership(Cluster.Get(system), node, actor);
        system.ActorOf(Props.Create(() => new DeadNodeRemover(this)), "remover");
    }

    public IReadOnlyList<string> ListOthers() => [.. ListMembers().Select(NameOf)];

    public bool RunsHere(int partition) => membership?.Node.Statuses[partition].IsPresent ?? false;

    public void Answer(string kind, Func<byte[], byte[]> answer) => answerers[kind] = answer;

    public async Task<byte[]> AskAsync(string node, string kind, byte[] question, TimeSpan timeout)
    {
        if (membership is not { } own || FindMember(node) is not { } member)
        {
            throw Silence(node);
        }

        var id = Interlocked.Increment(ref lastId);
        var answer = new PendingAnswer();
        pending[id] = answer;
        try
        {
            var path = new RootActorPath(member.Address) / "user" / PeerActor.Name;
            own.Cluster.System.ActorSelection(path).Tell(new PeerQuestion(id, kind, question), own.Actor);
            for (var waited = TimeSpan.Zero; waited < timeout && FindMember(node) is not null; waited += CheckInterval)
            {
                await Task.WhenAny(answer.Completion.Task, Task.Delay(CheckInterval));
                if (answer.Completion.Task.IsCompleted)
                {
                    return await answer.Completion.Task;
                }
            }

            throw Silence(node);
        }
        finally
        {
            pending.TryRemove(id, out _);
        }
    }

    /// <exception cref="FleetUnavailableException">This node cannot answer it.</exception>
    public byte[] ComputeAnswer(PeerQuestion question)
    {
        var answerer = answerers.GetValueOrDefault(question.Kind)
            ?? throw new FleetUnavailableException($"another node is starting, or is too old to know '{question.Kind}'");
        return answerer(question.Body);
    }

    /// <summary>Takes a piece of an answer, or a refusal. Only the actor calls it.</summary>
    public void Receive(PeerMessage reply)
    {
        // The asker may have given up.
        if (pending.GetValueOrDefault(reply.Id) is not { } answer)
        {
            return;
        }

        switch (reply)
        {
            case PeerAnswer piece:
                answer.Add(piece);
                break;
            case PeerRefusal refusal:
                answer.Fail(refusal.Reason);
                break;
        }
    }

    private static string NameOf(Member member) => $"{member.Address.Host}:{member.Address.Port}#{member.UniqueAddress.Uid}";

    private static FleetUnavailableException Silence(string node) => new($"the node {node.Split('#')[0]} does not answer");

    private Member? FindMember(string node) => ListMembers().FirstOrDefault(member => NameOf(member) == node);

    private IEnumerable<Member> ListMembers()
    {
        if (membership?.Cluster is not { IsTerminated: false } cluster)
        {
            return [];
        }

        var state = cluster.State;
        return state.Members.Where(member =>
            member.Status is MemberStatus.Up or MemberStatus.Leaving
            && member.Address != cluster.SelfAddress
            && !state.Unreachable.Contains(member));
    }

    /// <summary>What there is once the actor system has started.</summary>
    private sealed record Membership(Cluster Cluster, FleetNode Node, IActorRef Actor);

    /// <summary>The pieces of an answer that have come so far.</summary>
    private sealed class PendingAnswer
    {
        private byte[]? bytes;
        private int receivedCount;

        public TaskCompletionSource<byte[]> Completion { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public void Add(PeerAnswer piece)
        {
            // Akka keeps the order, but loses what was under way when a connection broke.
            if (piece.Offset != receivedCount)
            {
                Fail("a part of another node's answer was lost");
                return;
            }

            bytes ??= new byte[piece.TotalBytes];
            piece.Body.CopyTo(bytes.AsMemory(piece.Offset));
            receivedCount += piece.Body.Length;
            if (receivedCount == bytes.Length)
            {
                Completion.TrySetResult(bytes);
            }
        }

        public void Fail(string reason) => Completion.TrySetException(new FleetUnavailableException(reason));
    }
}
