using System.Net.Sockets;
using Akka.Actor;
using Akka.Cluster;
using Akka.Event;

namespace Twin.Actors.Fleets.Clustering;

/// <summary>
/// Removes a suspected node sooner than the split-brain resolver, in the plain case that a majority answers and this one does
/// not. If its port refuses connections, that is done at once: the port of a process that only pauses stays open. Otherwise it
/// is done when the resolver's own wait is over, which the resolver notices up to a second late.
/// </summary>
internal sealed class DeadNodeRemover(IPeers peers) : UntypedActor, IWithTimers
{
    private const string PingKind = "ping/1";

    private static readonly TimeSpan StableAfter = TimeSpan.FromSeconds(ClusterHosting.StableAfterSeconds);

    /// <summary>Whatever takes longer is left to the resolver.</summary>
    private static readonly TimeSpan ProofTimeout = TimeSpan.FromSeconds(1);

    private readonly Cluster cluster = Cluster.Get(Context.System);
    private readonly ILoggingAdapter log = Context.GetLogger();

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart()
    {
        peers.Answer(PingKind, _ => []);
        cluster.Subscribe(Self, typeof(ClusterEvent.IReachabilityEvent));
    }

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case ClusterEvent.UnreachableMember { Member.Status: MemberStatus.Up } silent:
                Timers.StartSingleTimer(silent.Member.UniqueAddress, new LongSilence(silent.Member), StableAfter);
                JudgeByPortAsync(silent.Member).PipeTo(Self);
                break;
            case ClusterEvent.ReachableMember heard:
                Timers.Cancel(heard.Member.UniqueAddress);
                break;
            case LongSilence silence when IsStillSilent(silence.Member):
                JudgeAsync(silence.Member, "has been silent for too long").PipeTo(Self);
                break;
            case DeathVerdict { Reason: { } reason, Member: var dead } when IsStillSilent(dead):
                log.Warning("Node {0}:{1} {2}, and is removed", dead.Address.Host, dead.Address.Port, reason);
                cluster.Down(dead.Address);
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

    /// <summary>
    /// This node's own detector hears of a node's return first, before the gossip does. The member is compared with its uid,
    /// because another process may have joined at the same address.
    /// </summary>
    private bool IsStillSilent(Member member)
    {
        var detector = cluster.FailureDetector;
        var isSuspected = cluster.State.Unreachable.Contains(member) && !detector.IsAvailable(member.Address);
        return isSuspected && cluster.State.Members.Any(other => other.Equals(member) && other.Status == MemberStatus.Up);
    }

    private async Task<DeathVerdict> JudgeByPortAsync(Member member)
    {
        var isRefused = await IsRefusedAsync(member.Address.Host ?? "", member.Address.Port ?? 0);
        return isRefused ? await JudgeAsync(member, "refuses connections") : new DeathVerdict(member, Reason: null);
    }

    /// <summary>
    /// Both sides of a cut meet silence, or a firewall's refusal, so only the majority may act. The others are asked, because
    /// those that were cut off at the same moment may not be suspected yet.
    /// </summary>
    private async Task<DeathVerdict> JudgeAsync(Member member, string reason)
    {
        var memberCount = cluster.State.Members.Count(other => other.Status != MemberStatus.Joining);
        var pings = peers.ListOthers().Select(node => peers.AskAsync(node, PingKind, [], ProofTimeout)).ToList<Task>();
        await Task.WhenAll(pings).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        var thisSideCount = 1 + pings.Count(ping => ping.IsCompletedSuccessfully);
        return new DeathVerdict(member, 2 * thisSideCount > memberCount ? reason : null);
    }

    /// <summary>The member has been suspected for as long as the resolver waits.</summary>
    private sealed record LongSilence(Member Member);

    /// <summary>Why a member is to be removed; null if it is left to the resolver.</summary>
    private sealed record DeathVerdict(Member Member, string? Reason);
}
