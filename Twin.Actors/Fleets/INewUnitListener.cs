namespace Twin.Actors.Fleets;

/// <summary>What must be ready for a unit before the unit exists, such as a subscription to its topics.</summary>
internal interface INewUnitListener
{
    /// <summary>Called before a unit is added or changed, on the node that is asked to do so.</summary>
    /// <exception cref="FleetUnavailableException">The unit cannot be added just now.</exception>
    Task PrepareAsync(string unit);
}
