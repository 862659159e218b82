namespace Twin.Host.Alarms;

/// <summary>Which alarms to list: those that match everything that is given.</summary>
internal sealed record AlarmQuery
{
    public static AlarmQuery All { get; } = new();

    public static AlarmQuery Active { get; } = new() { Status = AlarmStatus.Active };

    public static AlarmQuery Unacknowledged { get; } = new() { IsAcknowledged = false };

    public AlarmStatus? Status { get; init; }

    public bool? IsAcknowledged { get; init; }

    public string? Unit { get; init; }

    public string? Name { get; init; }

    /// <summary>This severity or a higher one.</summary>
    public AlarmSeverity? Severity { get; init; }

    /// <summary>Leaves out the alarms that have a notice in the outbox after this position.</summary>
    public long? UnchangedAfter { get; init; }
}

/// <summary>How many alarms there are of each kind.</summary>
internal sealed record AlarmCounts(int Active, int Unacknowledged, int All);
