namespace Twin.Host.ReadModel;

/// <summary>Which units are wanted: those that match every field given.</summary>
internal sealed record UnitFilter
{
    /// <summary>Part of an id, a chip's name or a label's value, in any letter case.</summary>
    public string? Search { get; init; }

    public string? Chip { get; init; }

    /// <summary>The unit must have one of these. Empty accepts every health.</summary>
    public ImmutableArray<Health> Health { get; init; } = [];

    public Mode? Mode { get; init; }

    public UnitSource? Source { get; init; }

    /// <summary>A protection that must be counting, active or latched.</summary>
    public Protection? Protection { get; init; }

    /// <summary>The unit must have all of these labels, with these values.</summary>
    public ImmutableArray<KeyValuePair<string, string>> Labels { get; init; } = [];

    public bool Matches(UnitState state) =>
        MatchesHealth(state)
        && MatchesMode(state)
        && MatchesSource(state)
        && MatchesChip(state)
        && MatchesProtection(state)
        && MatchesLabels(state)
        && MatchesSearch(state);

    private static string? FindLabelValue(UnitState state, string name)
    {
        if (state.Labels is not { } labels)
        {
            return null;
        }

        // A unit list's column 'Serial No' becomes the label serial_no, and either spelling must find it.
        return labels.GetValueOrDefault(name) ?? labels.FirstOrDefault(label => Spelling.AreSame(label.Key, name)).Value;
    }

    private bool MatchesHealth(UnitState state) => Health.IsEmpty || Health.Contains(state.Health);

    private bool MatchesMode(UnitState state) => Mode is null || Mode == state.Mode;

    private bool MatchesSource(UnitState state) => Source is null || Source == state.Source;

    private bool MatchesChip(UnitState state) => Chip is null || Chip.Equals(state.Chip, StringComparison.OrdinalIgnoreCase);

    private bool MatchesProtection(UnitState state) => Protection is null || state.ShowsProtection(Protection.Value);

    private bool MatchesLabels(UnitState state)
    {
        foreach (var (name, value) in Labels)
        {
            if (FindLabelValue(state, name) != value)
            {
                return false;
            }
        }

        return true;
    }

    private bool MatchesSearch(UnitState state)
    {
        if (string.IsNullOrEmpty(Search))
        {
            return true;
        }

        if (ContainsSearchText(state.Unit) || ContainsSearchText(state.Chip))
        {
            return true;
        }

        return state.Labels is not null && state.Labels.Values.Any(ContainsSearchText);
    }

    private bool ContainsSearchText(string? text) =>
        text is not null && text.Contains(Search ?? "", StringComparison.OrdinalIgnoreCase);
}
