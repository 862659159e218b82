using System.Text.Json.Serialization;
using Twin.Actors.Chips;

namespace Twin.Actors.Studies.Design;

/// <summary>A board worked through its datasheet's component selection procedure.</summary>
internal sealed record DesignReport(
    ImmutableArray<DesignValue> Values, ImmutableArray<RuleResult> Rules, ImmutableArray<PartRating> Ratings)
{
    public bool Passed => Rules.All(rule => rule.Status != RuleStatus.Fail);
}

/// <param name="Name">Its key in JSON: <c>il_peak</c>.</param>
/// <param name="Meaning">What it is, in a few words.</param>
internal sealed record DesignValue(string Name, double Value, Dimension Dimension, string Meaning);

/// <param name="Message">The numbers, the margin and, unless it passes, the consequence and what to change.</param>
/// <param name="Margin">The distance to the nearer limit as a share of that limit; negative beyond it.</param>
/// <param name="Changes">Alternatives, each of which satisfies the rule by itself.</param>
internal sealed record RuleResult(
    string Rule, RuleStatus Status, string Message, double? Margin, ImmutableArray<PartChange> Changes);

[JsonConverter(typeof(WireNameConverter<RuleStatus>))]
internal enum RuleStatus
{
    Pass,
    Warn,
    Fail,
}

/// <param name="Series"><c>E24</c> or <c>E96</c>.</param>
internal sealed record PartChange(Part Part, double Value, string Series);

/// <summary>What a power part must be rated above, in amperes, volts and watts.</summary>
internal sealed record PartRating(string Part, double? Current = null, double? Voltage = null, double? Power = null)
{
    public string Describe()
    {
        (double? Value, Dimension Dimension)[] all =
            [(Current, Dimension.Amperes), (Voltage, Dimension.Volts), (Power, Dimension.Watts)];
        var given = all.Select(one => one.Value is { } value ? Engineering.Format(value, one.Dimension, 3) : null);
        return string.Join(" and ", given.OfType<string>());
    }
}
