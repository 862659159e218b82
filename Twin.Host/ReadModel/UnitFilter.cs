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

    public bool Matches(UnitOutline unit) =>
        MatchesHealth(unit)
        && MatchesMode(unit)
        && MatchesSource(unit)
        && MatchesChip(unit)
        && MatchesProtection(unit)
        && MatchesLabels(unit)
        && MatchesSearch(unit);

    private static string? FindLabelValue(UnitOutline unit, string name)
    {
        if (unit.Labels is not { } labels)
        {
            return null;
        }

        // A unit list's column 'Serial No' becomes the label serial_no, and either spelling must find it.
        return labels.GetValueOrDefault(name) ?? labels.FirstOrDefault(label => Spelling.AreSame(label.Key, name)).Value;
    }

    private bool MatchesHealth(UnitOutline unit) => Health.IsEmpty || Health.Contains(unit.Health);

    private bool MatchesMode(UnitOutline unit) => Mode is null || Mode == unit.Mode;

    private bool MatchesSource(UnitOutline unit) => Source is null || Source == unit.Source;

    private bool MatchesChip(UnitOutline unit) => Chip is null || Chip.Equals(unit.Chip, StringComparison.OrdinalIgnoreCase);

    private bool MatchesProtection(UnitOutline unit) => Protection is null || unit.ShowsProtection(Protection.Value);

    private bool MatchesLabels(UnitOutline unit)
    {
        foreach (var (name, value) in Labels)
        {
            if (FindLabelValue(unit, name) != value)
            {
                return false;
            }
        }

        return true;
    }

    private bool MatchesSearch(UnitOutline unit)
    {
        if (string.IsNullOrEmpty(Search))
        {
            return true;
        }

        if (ContainsSearchText(unit.Unit) || ContainsSearchText(unit.Chip))
        {
            return true;
        }

        return unit.Labels is not null && unit.Labels.Values.Any(ContainsSearchText);
    }

    private bool ContainsSearchText(string? text) =>
        text is not null && text.Contains(Search ?? "", StringComparison.OrdinalIgnoreCase);
}
