using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>What a block stores in the unit's checkpoint.</summary>
internal abstract record BlockState
{
    /// <summary>The next moment at which the block would act unprompted.</summary>
    public long DueNs { get; init; } = VirtualTime.Never;
}
