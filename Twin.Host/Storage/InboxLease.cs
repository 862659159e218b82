namespace Twin.Host.Storage;

/// <summary>The one row that says who reads the fleet's inbox.</summary>
/// <param name="Fleet">A random name that the store got when it was made. The broker's session is named after it.</param>
/// <param name="Epoch">The reader's fencing token. It rises with each claim.</param>
/// <param name="Beat">The reader raises it while it is well. It is 0 when there is no reader.</param>
/// <param name="Head">The position of the last message that was stored.</param>
/// <param name="Confirmed">The broker is known to have the acknowledgements up to this position.</param>
/// <param name="Filters">What the session was last subscribed to. Empty before it has been made.</param>
internal sealed record InboxLease(string Fleet, long Epoch, long Beat, long Head, long Confirmed, ImmutableArray<string> Filters);
