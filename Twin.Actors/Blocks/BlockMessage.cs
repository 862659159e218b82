using Twin.Actors.Chips;
using Twin.Actors.Circuit;

namespace Twin.Actors.Blocks;

/// <summary>A message between blocks, or between a block and its unit. Each is immutable, and is about one instant.</summary>
internal abstract record BlockMessage
{
    /// <summary>The name that <c>twin run --messages</c> prints.</summary>
    public virtual string TranscriptName => GetType().Name;

    /// <summary>What it prints after the name.</summary>
    public virtual string TranscriptDetail => "";

    protected static string FormatVolts(double volts) => Engineering.Format(volts, Dimension.Volts);

    protected static string FormatTime(long ns) => Engineering.Format(VirtualTime.ToSeconds(ns), Dimension.Seconds, 7);
}

/// <summary>All of a block's messages for one turn, in order. The block answers with a <see cref="RoundReply"/>.</summary>
internal sealed record BlockRound(ImmutableArray<BlockMessage> Messages);

/// <summary>A block's answer to a round: the messages that it sends, and its state afterwards.</summary>
/// <param name="State">The unit keeps it only to show it, and to rebuild the block.</param>
internal sealed record RoundReply(ImmutableArray<BlockMessage> Messages, BlockState State);
