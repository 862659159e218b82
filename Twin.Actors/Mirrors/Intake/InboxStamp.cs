namespace Twin.Actors.Mirrors.Intake;

/// <summary>Marks a report whose message is kept in the fleet's inbox, and so may be sent again after a failure.</summary>
/// <param name="Position">The message's number in the inbox. A unit gets its messages in that order.</param>
internal sealed record InboxStamp(long Position, DateTime ArrivedAt)
{
    /// <summary>The message was, or ended with, the device's last will.</summary>
    public bool EndsOffline { get; init; }
}
