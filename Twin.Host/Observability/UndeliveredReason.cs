namespace Twin.Host.Observability;

/// <summary>Why an outside broker never got a message. The names are the values of the <c>reason</c> label.</summary>
internal enum UndeliveredReason
{
    /// <summary>Its PUBACK said so, or it closed the connection each time.</summary>
    Refused,

    /// <summary>It is larger than the broker's Maximum Packet Size.</summary>
    TooLarge,
}
