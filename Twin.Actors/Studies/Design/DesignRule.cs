using Twin.Actors.Chips;

namespace Twin.Actors.Studies.Design;

/// <summary>One inequality of a procedure, <c>Min ≤ Value ≤ Max</c>, with this board's numbers in it.</summary>
/// <param name="Name">Its id in the report: <c>ocp-margin</c>.</param>
/// <param name="Subject">What <paramref name="Value"/> is, as the start of a sentence: <c>The peak coil current</c>.</param>
internal sealed record DesignRule(string Name, string Subject, double Value, Dimension Dimension)
{
    /// <summary>47n typed on a board and 0.047u in a chip file differ in their last bit.</summary>
    private const double RelativeTolerance = 1e-9;

    private const int MarginDecimals = 6;
    private const double MicrosecondsPerSecond = 1e6;

    public double? Min { get; init; }

    public double? Max { get; init; }

    /// <summary>What the limit is, where that needs saying: <c>the lowest OCP current</c>.</summary>
    public string? LimitName { get; init; }

    /// <summary>The status that the rule gets when it is broken.</summary>
    public RuleStatus Severity { get; init; } = RuleStatus.Fail;

    /// <summary>What happens when it is broken, and any remedy that is not a part's value.</summary>
    public string? Consequence { get; init; }

    /// <summary>The parts whose values could be changed to satisfy it, best first.</summary>
    public ImmutableArray<Part> PartsToChange { get; init; } = [];

    /// <summary>The chip's constants that decide its value or its limits. A null is one that the chip lacks.</summary>
    public ImmutableArray<Constant?> RestsOn { get; init; } = [];

    /// <summary>Whether it is one of the chip's operating ranges, which no suggested change may leave.</summary>
    public bool IsOperatingRange { get; init; }

    public bool IsSatisfied
    {
        get
        {
            var meetsMin = Min is not { } min || Value >= min - Math.Abs(min * RelativeTolerance);
            var meetsMax = Max is not { } max || Value <= max + Math.Abs(max * RelativeTolerance);
            return meetsMin && meetsMax;
        }
    }

    /// <summary>The distance to the nearer limit, as a share of it; negative beyond it, and null with no such limit.</summary>
    public double? Margin
    {
        get
        {
            double?[] margins = [ToShareOfLimit(Value - Min, Min), ToShareOfLimit(Max - Value, Max)];
            return margins.Min();
        }
    }

    /// <summary>One sentence with the value, the limits and the margin.</summary>
    public string Describe()
    {
        var verb = Severity == RuleStatus.Fail ? "must" : "should";
        var requirement = DescribeLimits() is { } limits ? $" and {verb} be {limits}" : "";
        var limitName = LimitName is null ? "" : $" ({LimitName})";
        var margin = DescribeMargin() is { } amount ? $"; margin {amount}" : "";
        return $"{Subject} is {Format(Value)}{requirement}{limitName}{margin}.";
    }

    private static double? ToShareOfLimit(double? distance, double? limit)
    {
        if (distance / Math.Abs(limit ?? 0) is not { } share || !double.IsFinite(share))
        {
            return null;
        }

        // Adding zero turns -0 into 0.
        return Math.Round(share, MarginDecimals) + 0.0;
    }

    private string? DescribeLimits() => (Min, Max) switch
    {
        ({ } min, { } max) => min == max ? Format(min) : $"{Format(min)} to {Format(max)}",
        ({ } min, null) => $"at least {Format(min)}",
        (null, { } max) => $"at most {Format(max)}",
        (null, null) => null,
    };

    private string? DescribeMargin()
    {
        // There are no limits, or just one value is allowed.
        if (Min == Max)
        {
            return null;
        }

        // A share of a temperature in °C would mean nothing, so that margin is in degrees.
        if (Dimension == Dimension.Celsius)
        {
            var aboveMin = (Value - Min) ?? double.MaxValue;
            var belowMax = (Max - Value) ?? double.MaxValue;
            return Format(Math.Min(aboveMin, belowMax));
        }

        return Margin is { } share ? Engineering.Format(share, Dimension.Ratio, 3) : null;
    }

    private string Format(double value)
    {
        if (!double.IsFinite(value))
        {
            return "unbounded";
        }

        // The datasheets give slopes per microsecond.
        return Dimension == Dimension.VoltsPerSecond
            ? $"{Engineering.RoundToSignificantDigits(value / MicrosecondsPerSecond, 4)} V/µs"
            : Engineering.Format(value, Dimension);
    }
}
