using Twin.Host.Formats.Mappings;
using Twin.Host.Storage;

namespace Twin.Host.Mqtt.Outside.Inbox.Split;

/// <summary>
/// In a cluster each partition has a persistent session of its own, which is subscribed to its units' exact topics and is read
/// on the partition's node. MQTT has no filter for "all others", so a shared subscription also deals every message out among
/// those sessions, where only its topic is looked at, to refuse what is sent to no unit.
/// <para>
/// A topic changes hands at an <see cref="InboxMark"/>, while both sides are subscribed: what came before it is the old
/// reader's, and is done before the new reader begins. This class says which topics this node wants to be split.
/// </para>
/// </summary>
internal sealed partial class InboxSplit(SqlInbox store, LeaseWatch watch, MessageRouter router, ILogger<InboxService> log)
{
    public SplitTopics Wanted { get; private set; } = SplitTopics.None;

    /// <summary>Whether the partitions' sessions are read. That holds too while an earlier split is undone.</summary>
    public bool IsActive { get; private set; }

    public async Task DecideAsync(BrokerAllowances broker, CancellationToken stop)
    {
        var canSplit = broker is { HasSharedSubscriptions: true, HasSubscriptionIds: true, HasQos1: true };
        if (store.IsShared && canSplit)
        {
            Wanted = SplitTopics.Choose(router.Routes);
        }
        else if (store.IsShared)
        {
            LogNotSplit(log);
        }

        var leases = await watch.WaitUntilAsync(_ => true, stop);
        IsActive = !Wanted.IsEmpty || leases.All.Any(IsInUse);
    }

    private static bool IsInUse(InboxLease lease) =>
        lease.Split != "" || lease.Reached < lease.Place || (lease.IsOfPartition && !lease.Filters.IsEmpty);

    [LoggerMessage(LogLevel.Warning,
        "The broker lacks MQTT 5's shared subscriptions or subscription identifiers, so one node reads all commands and samples")]
    private static partial void LogNotSplit(ILogger log);
}
