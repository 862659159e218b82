namespace Twin.Actors.Fleets;

/// <summary>The store or the unit's node cannot be reached. The same call may work later.</summary>
internal sealed class FleetUnavailableException(string message, Exception? cause = null) : Exception(message, cause)
{
    /// <summary>The unit is set aside, so the call will fail until an operator has acted.</summary>
    public bool IsLasting { get; init; }
}
