namespace Twin.Actors.Mirrors.Intake;

/// <summary>Marks a report whose message is kept in the fleet's inbox, and so may be sent again after a failure.</summary>
/// <param name="Position">The message's number in the inbox. A unit gets its messages in that order.</param>
internal sealed record InboxStamp(long Position, DateTime ArrivedAt)
{
    /// <summary>Each session of the inbox numbers its messages within a range of this size. The fleet's has the first.</summary>
    public const long PositionsPerSession = 1L << 48;

    /// <summary>The message was, or ended with, the device's last will.</summary>
    public bool EndsOffline { get; init; }

    /// <summary>Whether a message came through its partition's session. Positions of two sessions have no order.</summary>
    public static bool IsOfPartition(long position) => position >= PositionsPerSession;
}
