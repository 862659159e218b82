namespace Twin.Actors.Fleets;

/// <summary>The part of the service in which an error was caught. The names are the values of the <c>place</c> label.</summary>
internal enum ErrorPlace
{
    /// <summary>A unit, a mirror, a diagnosis or another actor that failed.</summary>
    Actors,

    /// <summary>Reaching, starting or stopping a partition.</summary>
    Partitions,
    Store,

    /// <summary>Publishing stored events.</summary>
    Outbox,

    /// <summary>The connection to an outside broker.</summary>
    BrokerLink,
    EmbeddedBroker,

    /// <summary>Handling or publishing a message of the service's own topics.</summary>
    Mqtt,

    /// <summary>Devices' mapped topics, and discovery.</summary>
    Devices,
    History,
    Alarms,
    Webhooks,

    /// <summary>Users and certificates.</summary>
    Access,
    Http,
    Dashboard,
    Demo,

    /// <summary>Collecting or exporting traces, metrics and logs.</summary>
    Export,
}
