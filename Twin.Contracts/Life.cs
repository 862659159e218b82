using System.Text.Json.Serialization;

namespace Twin.Contracts;

/// <summary>How worn a unit's LEDs are, by the TM-21 figures of its board.</summary>
public sealed record Life
{
    /// <summary>The light that is left, as a share of a new LED's at the same current.</summary>
    public double Light { get; init; }

    /// <summary>Hours until 70 % is left, if conditions stay as they are. Null while dark; 0 once past.</summary>
    [JsonPropertyName("hours_to_l70")]
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public double? HoursToL70 { get; init; }

    /// <summary>The figures rest on running hotter than the LEDs were tested, for which TM-21 gives no answer.</summary>
    public bool Extrapolated { get; init; }
}
