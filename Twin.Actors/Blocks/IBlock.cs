namespace Twin.Actors.Blocks;

/// <summary>A chip block as a plain state machine. It receives a round of messages, then acts on them all at once.</summary>
internal interface IBlock
{
    /// <summary>An immutable copy of all that the block needs to be rebuilt.</summary>
    BlockState State { get; }

    /// <summary>Takes in one message of a round. Anything that it sends goes into <paramref name="outbox"/>.</summary>
    void Receive(BlockMessage message, List<BlockMessage> outbox);

    /// <summary>Works out what follows from the whole round.</summary>
    void Act(List<BlockMessage> outbox);
}
