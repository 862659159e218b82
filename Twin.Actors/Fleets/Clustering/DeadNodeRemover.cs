using System.Net.Sockets;
using Akka.Actor;
using Akka.Cluster;
using Akka.Event;

namespace Twin.Actors.Fleets.Clustering;

/// <summary>
/// Removes a silent node at once if its port refuses connections. Silence may be a pause, so the split-brain resolver waits it
/// out, but the port of a paused process stays open. A firewall can refuse too, so only a node in the majority may act on it.
/// </summary>
internal sealed class DeadNodeRemover(IPeers peers) : UntypedActor
{
    private const string PingKind = "ping/1";

    /// <summary>Whatever takes longer is left to the resolver.</summary>
    private static readonly TimeSpan ProofTimeout = TimeSpan.FromSeconds(1);

    private readonly Cluster cluster = Cluster.Get(Context.System);
    private readonly ILoggingAdapter log = Context.GetLogger();

    protected override void PreStart()
    {
        peers.Answer(PingKind, _ => []);
        cluster.Subscribe(Self, typeof(ClusterEvent.UnreachableMember));
    }

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case ClusterEvent.UnreachableMember { Member.Status: MemberStatus.Up } silent:
                SeekProofAsync(silent.Member).PipeTo(Self);
                break;

            // It may have been started again meanwhile, and Down goes by address alone.
            case DeathProof { IsProven: true, Member: var member } when cluster.State.Unreachable.Contains(member):
                log.Warning("Node {0}:{1} refuses connections, so it has ended", member.Address.Host, member.Address.Port);
                cluster.Down(member.Address);
                break;
        }
    }

    /// <summary>Whether the node's machine says that nothing listens on the port.</summary>
    private static async Task<bool> IsRefusedAsync(string host, int port)
    {
        using var client = new TcpClient();
        using var limit = new CancellationTokenSource(ProofTimeout);
        try
        {
            await client.ConnectAsync(host.Trim('[', ']'), port, limit.Token);
            return false;
        }
        catch (Exception problem) when (problem is SocketException or OperationCanceledException)
        {
            return problem is SocketException { SocketErrorCode: SocketError.ConnectionRefused };
        }
    }

    private async Task<DeathProof> SeekProofAsync(Member member)
    {
        var isRefused = await IsRefusedAsync(member.Address.Host ?? "", member.Address.Port ?? 0);
        return new DeathProof(member, isRefused && await IsInMajorityAsync());
    }

    /// <summary>The others are asked, because those that were cut off at the same moment may not be suspected yet.</summary>
    private async Task<bool> IsInMajorityAsync()
    {
        var memberCount = cluster.State.Members.Count(member => member.Status != MemberStatus.Joining);
        var pings = peers.ListOthers().Select(node => peers.AskAsync(node, PingKind, [], ProofTimeout)).ToList<Task>();
        await Task.WhenAll(pings).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        var thisSideCount = 1 + pings.Count(ping => ping.IsCompletedSuccessfully);
        return 2 * thisSideCount > memberCount;
    }

    /// <summary>What became of the search for a proof that a member is dead.</summary>
    private sealed record DeathProof(Member Member, bool IsProven);
}
