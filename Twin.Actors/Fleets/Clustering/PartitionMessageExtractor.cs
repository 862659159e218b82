using Akka.Cluster.Sharding;

namespace Twin.Actors.Fleets.Clustering;

/// <summary>Gives each partition a shard of its own: its number is both its entity id and its shard id.</summary>
internal sealed class PartitionMessageExtractor : IMessageExtractor
{
    public string? EntityId(object message) => (message as PartitionMessage)?.GetPartition().ToString();

    public object EntityMessage(object message) => message;

    public string? ShardId(object message) => EntityId(message);

    public string ShardId(string entityId, object? messageHint = null) => entityId;
}
