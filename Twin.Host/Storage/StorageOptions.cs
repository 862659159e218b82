namespace Twin.Host.Storage;

/// <summary>Where the journal and the alarms are stored, and for how long.</summary>
internal sealed record StorageOptions
{
    /// <summary>The folder of the SQLite journal. Null is the user's own data folder.</summary>
    public string? DataFolder { get; init; }

    /// <summary>A PostgreSQL URL, in place of SQLite.</summary>
    public string? Database { get; init; }

    /// <summary>Whether the other nodes of a cluster use the database too. If not, a second service on it is refused.</summary>
    public bool IsShared { get; init; }

    /// <summary>How long events and cleared alarms are kept. Null keeps them for ever.</summary>
    public TimeSpan? Retention { get; init; } = TimeSpan.FromDays(30);
}
