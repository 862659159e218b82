using Twin.Host.Parsing.Documents;

namespace Twin.Host.ReadModel;

/// <summary>Which units are wanted: those that match every field given.</summary>
internal sealed record UnitFilter
{
    /// <summary>Part of an id, a chip's name or a label's value, in any letter case.</summary>
    public string? Search { get; init; }

    public string? Chip { get; init; }

    /// <summary>Any one of these; empty is any at all.</summary>
    public ImmutableArray<Health> Health { get; init; } = [];

    public Mode? Mode { get; init; }

    public UnitSource? Source { get; init; }

    /// <summary>One that is counting, active or latched.</summary>
    public Protection? Protection { get; init; }

    public ImmutableArray<KeyValuePair<string, string>> Labels { get; init; } = [];

    public bool Matches(UnitState state) =>
        (Health.IsEmpty || Health.Contains(state.Health))
        && (Mode is null || Mode == state.Mode)
        && (Source is null || Source == state.Source)
        && (Chip is null || Chip.Equals(state.Chip, StringComparison.OrdinalIgnoreCase))
        && (Protection is not { } protection || state.Shows(protection))
        && HasLabels(state)
        && (string.IsNullOrEmpty(Search) || Mentions(state, Search));

    private static bool Mentions(UnitState state, string text)
    {
        return Holds(state.Unit) || Holds(state.Chip) || state.Labels?.Values.Any(Holds) == true;

        bool Holds(string? field) => field?.Contains(text, StringComparison.OrdinalIgnoreCase) == true;
    }

    private bool HasLabels(UnitState state)
    {
        foreach (var (name, value) in Labels)
        {
            // A list's header 'Serial No' becomes the label serial_no, and either name must find it.
            var held = state.Labels?.GetValueOrDefault(name)
                ?? state.Labels?.FirstOrDefault(label => Spelling.Same(label.Key, name)).Value;
            if (held != value)
            {
                return false;
            }
        }

        return true;
    }
}

/// <param name="Total">How many units match, on all pages together.</param>
internal sealed record UnitPage(ImmutableArray<UnitState> Units, int Total);
