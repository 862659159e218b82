using System.Collections.Immutable;
using System.Text.Json.Serialization;

namespace Twin.Contracts;

/// <summary>The units that a fleet command goes to: those that match every field given.</summary>
public sealed record Selection
{
    public string? Chip { get; init; }

    public ImmutableSortedDictionary<string, string>? Labels { get; init; }

    public Health? Health { get; init; }

    /// <summary>The share of the matching units to take, from 0 to 100.</summary>
    public double? Percent { get; init; }
}

/// <summary>The answer to a fleet command: how many units were selected, and how many of them took it.</summary>
public sealed record FleetReply(
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] string? Id,
    bool Ok,
    int Selected,
    int Applied,
    string? Error = null);

/// <summary>How many units there are of each health, and how many show each protection.</summary>
public sealed record FleetSummary(
    DateTime Time, int Units, ImmutableSortedDictionary<string, int> Health, ImmutableSortedDictionary<string, int> Protections);
