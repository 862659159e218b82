namespace Twin.Actors.Fleets;

/// <summary>Where a fleet's events and states go once they are stored: in the service, to the MQTT broker.</summary>
internal interface IFleetPublisher
{
    /// <summary>Completes once the broker has every event, in order. If the broker is unreachable, it waits.</summary>
    Task PublishEventsAsync(IReadOnlyList<UnitEvent> events, CancellationToken cancellation);

    /// <summary>Queues a state and returns at once. It replaces an older state of the unit that is still queued.</summary>
    void QueueState(UnitState state);

    /// <summary>Clears a removed unit's retained state.</summary>
    void ClearRetainedState(string unit);

    /// <summary>The state that was last queued for a unit; null if there is none, or it was cleared.</summary>
    UnitState? FindLastState(string unit);

    /// <summary>Says that a state of each of the partition's units has been queued since this node claimed it.</summary>
    /// <param name="epoch">The claim's. It is higher than that of any node that had the partition before.</param>
    void MarkStarted(int partition, long epoch);
}
