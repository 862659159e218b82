using System.Text.Json.Serialization;
using Twin.Actors.Chips;

namespace Twin.Actors.Studies.Design;

/// <summary>A board worked through its datasheet's component selection procedure.</summary>
internal sealed record DesignReport(
    ImmutableArray<DesignValue> Values, ImmutableArray<RuleResult> Rules, ImmutableArray<PartRating> Ratings)
{
    public bool Passed => Rules.All(rule => rule.Status != RuleStatus.Fail);
}

/// <summary>A quantity that the procedure calculates.</summary>
/// <param name="Name">Its key in JSON: <c>il_peak</c>.</param>
/// <param name="Meaning">What it is, in a few words.</param>
internal sealed record DesignValue(string Name, double Value, Dimension Dimension, string Meaning);

/// <summary>How the board stands against one rule.</summary>
/// <param name="Message">The numbers, the margin and, unless it passes, the consequence and what to change.</param>
/// <param name="Margin">The distance to the nearer limit as a share of that limit; negative beyond it.</param>
/// <param name="Changes">Alternatives, each of which satisfies the rule by itself.</param>
internal sealed record RuleResult(
    string Rule, RuleStatus Status, string Message, double? Margin, ImmutableArray<PartChange> Changes)
{
    /// <summary>The assumed constants that a warning rests on; null if there are none.</summary>
    public ImmutableArray<string>? Assumed { get; private init; }

    /// <summary>The run that went wrong, where the rule comes of runs.</summary>
    public TroubledRun? Run { get; init; }

    /// <summary>The same result, with the assumed constants in its message too.</summary>
    public RuleResult WithAssumed(ImmutableArray<string> assumed)
    {
        if (assumed.IsEmpty)
        {
            return this;
        }

        return this with { Assumed = assumed, Message = $"{Message} This rests on the assumed {string.Join(", ", assumed)}." };
    }
}

/// <summary>The outcome of a rule, from best to worst.</summary>
[JsonConverter(typeof(WireNameConverter<RuleStatus>))]
internal enum RuleStatus
{
    Pass,

    /// <summary>The board goes against advice or a worst case of ours, or the rule rests on an assumed constant.</summary>
    Warn,

    /// <summary>The board breaks a requirement of the datasheet.</summary>
    Fail,
}

/// <summary>A new, standard value for a part.</summary>
/// <param name="Series"><c>E24</c> or <c>E96</c>.</param>
internal sealed record PartChange(Part Part, double Value, string Series);

/// <summary>What a power part must be rated above, in amperes, volts and watts.</summary>
internal sealed record PartRating(string Part, double? Current = null, double? Voltage = null, double? Power = null)
{
    /// <summary>For example, <c>2.4 A and 16 V</c>.</summary>
    public string Describe()
    {
        string?[] ratings =
            [Format(Current, Dimension.Amperes), Format(Voltage, Dimension.Volts), Format(Power, Dimension.Watts)];
        return string.Join(" and ", ratings.OfType<string>());
    }

    private static string? Format(double? rating, Dimension dimension) =>
        rating is { } value ? Engineering.Format(value, dimension, 3) : null;
}
