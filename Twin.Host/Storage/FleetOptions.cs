using Twin.Actors.Fleets;

namespace Twin.Host.Storage;

/// <summary>Where a fleet is stored, and how it runs.</summary>
internal sealed record FleetOptions
{
    public ImmutableArray<UnitDefinition> Units { get; init; } = [];

    /// <summary>Null is the user's own data folder.</summary>
    public string? DataFolder { get; init; }

    /// <summary>A PostgreSQL URL, in place of SQLite.</summary>
    public string? Database { get; init; }

    /// <summary>How long events and cleared alarms are kept. Null keeps them for ever.</summary>
    public TimeSpan? Retention { get; init; } = TimeSpan.FromDays(30);

    /// <summary>How often a unit's state goes out though nothing has changed.</summary>
    public TimeSpan Heartbeat { get; init; } = TimeSpan.FromSeconds(60);

    /// <summary>Null on a single node.</summary>
    public ClusterOptions? Cluster { get; init; }
}
