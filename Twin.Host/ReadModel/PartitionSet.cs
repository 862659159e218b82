using Twin.Actors.Fleets;

namespace Twin.Host.ReadModel;

/// <summary>Some of the fleet's 64 partitions, with one bit for each.</summary>
internal readonly record struct PartitionSet(ulong Bits)
{
    public static PartitionSet All { get; } = new(ulong.MaxValue);

    public static PartitionSet Of(IEnumerable<int> partitions) =>
        new(partitions.Aggregate(0UL, (bits, partition) => bits | (1UL << partition)));

    public bool Contains(int partition) => (Bits & (1UL << partition)) != 0;

    public bool ContainsUnit(string unit) => this == All || Contains(PartitionMessage.ComputePartition(unit));

    public IEnumerable<int> List() => PartitionMessage.AllPartitions.Where(Contains);
}
