namespace Twin.Host.ReadModel;

/// <summary>Keeps a small copy of what the other nodes know. The <see cref="PeerPoller"/> keeps it fresh.</summary>
internal interface IPeerFollower
{
    /// <summary>Asks the other nodes. A node that does not answer is no failure.</summary>
    Task RefreshAsync();
}
