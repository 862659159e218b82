namespace Twin.Host.Observability;

/// <summary>Why a request was refused. The names are the values of the <c>reason</c> label.</summary>
internal enum RefusalReason
{
    /// <summary>Unreadable, or it makes no sense for the unit.</summary>
    Invalid,
    UnknownUnit,

    /// <summary>The store or the unit's node cannot be reached.</summary>
    Unavailable,

    /// <summary>A wrong password, role, origin or host.</summary>
    Denied,

    /// <summary>The client is over its command rate.</summary>
    TooFast,
    TooLarge,
}
