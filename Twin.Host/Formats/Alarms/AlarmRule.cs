namespace Twin.Host.Formats.Alarms;

/// <summary>One entry of a fleet file's <c>alarms</c>.</summary>
/// <param name="For">How long the condition must hold before the alarm is raised.</param>
internal sealed record AlarmRule(string Name, AlarmSeverity Severity, AlarmCondition When, TimeSpan For, AlarmScope Scope);

/// <summary>The units that a rule applies to: those that match everything that is given.</summary>
internal sealed record AlarmScope
{
    public string? Chip { get; init; }

    public UnitSource? Source { get; init; }

    public ImmutableArray<KeyValuePair<string, string>> Labels { get; init; } = [];

    public bool Contains(UnitState state)
    {
        if (Chip is not null && Chip != state.Chip)
        {
            return false;
        }

        if (Source is not null && Source != state.Source)
        {
            return false;
        }

        foreach (var (name, value) in Labels)
        {
            if (state.Labels?.GetValueOrDefault(name) != value)
            {
                return false;
            }
        }

        return true;
    }
}
