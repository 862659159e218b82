using Twin.Actors.Mirrors.Intake;

namespace Twin.Actors.Fleets;

/// <summary>
/// The live units, wherever they run. A null answer means that there is no such unit. A query that cannot be answered just now
/// throws <see cref="FleetUnavailableException"/>.
/// </summary>
internal interface IFleet
{
    FleetStatus Status { get; }

    /// <summary>What this node's real units have dropped from their telemetry.</summary>
    DropTotals DropTotals { get; }

    /// <summary>Completes once every unit of the fleet file is running.</summary>
    Task Ready { get; }

    /// <summary>Whether an id's partition runs on this node, whether or not there is such a unit.</summary>
    bool IsResponsibleFor(string unit);

    /// <summary>Whether a partition runs on this node, or has left it and not yet been seen on another.</summary>
    bool Hosts(int partition);

    /// <summary>Completes once the command is stored, or refused. Commands for a unit apply in the order of the calls.</summary>
    /// <param name="isForMany">It is part of a fleet command, and must not make other units late.</param>
    Task<FleetResult> SendCommandAsync(string unit, UnitCommand command, bool isForMany = false);

    /// <summary>Hands what a device sent to its unit's mirror, without waiting for it to be stored.</summary>
    Task<FleetResult> ReportAsync(string unit, TelemetryReport report);

    /// <summary>Takes a real unit offline at once, as its device's last will asks.</summary>
    Task<FleetResult> ReportOfflineAsync(string unit);

    /// <summary>Sends a command that is "unavailable" unless the one before it in its run has reached the unit.</summary>
    Task<FleetResult> SendInRunAsync(string unit, UnitCommand command, PlaceInRun place);

    /// <summary>The unit's present state. A simulated unit is first run up to now.</summary>
    Task<UnitState?> GetStateAsync(string unit);

    Task<UnitDefinition?> GetDefinitionAsync(string unit);

    /// <summary>Stored events after <paramref name="afterSeq"/>, oldest first.</summary>
    Task<IReadOnlyList<UnitEvent>?> ReadEventsAsync(string unit, long afterSeq, int limit);

    /// <summary>What is needed to replay the unit from when it was powered up on its present hardware.</summary>
    Task<UnitReplay?> ReadReplayAsync(string unit);

    /// <summary>Adds a unit or changes it. Its history and <c>seq</c> go on.</summary>
    Task<FleetResult> PutAsync(UnitDefinition definition);

    /// <summary>Retires a unit. Its events can still be read.</summary>
    Task<FleetResult> RemoveAsync(string unit);

    /// <summary>Those of the ids that no running unit has, on any node.</summary>
    /// <param name="clear">Their retained states are cleared too.</param>
    Task<IReadOnlyList<string>> FindStraysAsync(IEnumerable<string> units, bool clear);
}
