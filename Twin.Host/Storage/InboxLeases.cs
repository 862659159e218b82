namespace Twin.Host.Storage;

/// <summary>The leases of all the inbox's sessions at one moment.</summary>
/// <param name="OfPartitions">By the partition's number.</param>
internal sealed record InboxLeases(InboxLease OfFleet, ImmutableArray<InboxLease> OfPartitions)
{
    public IEnumerable<InboxLease> All => OfPartitions.Prepend(OfFleet);
}
