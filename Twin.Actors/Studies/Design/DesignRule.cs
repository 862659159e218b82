using Twin.Actors.Chips;

namespace Twin.Actors.Studies.Design;

/// <summary>One inequality of a procedure, with this board's numbers in it.</summary>
/// <param name="Subject">What <paramref name="Value"/> is: <c>the peak coil current</c>.</param>
internal sealed record DesignRule(string Name, string Subject, double Value, Dimension Dimension)
{
    /// <summary>47n typed on a board and 0.047u in a chip file differ in their last bit.</summary>
    private const double Slack = 1e-9;

    public double? Min { get; init; }

    public double? Max { get; init; }

    /// <summary>What the limit is, where that needs saying: <c>the OCP current</c>.</summary>
    public string? Limit { get; init; }

    public RuleStatus Broken { get; init; } = RuleStatus.Fail;

    /// <summary>What happens when it is broken, and any remedy that is not a part's value.</summary>
    public string? Otherwise { get; init; }

    /// <summary>The parts whose values could mend it, best first.</summary>
    public ImmutableArray<Part> Levers { get; init; } = [];

    public bool Holds =>
        (Min is not { } min || Value >= min - Math.Abs(min * Slack))
        && (Max is not { } max || Value <= max + Math.Abs(max * Slack));

    // Adding zero turns -0 into 0.
    public double? Margin => new[] { (Value - Min) / Math.Abs(Min ?? 0), (Max - Value) / Math.Abs(Max ?? 0) }
        .OfType<double>()
        .Where(double.IsFinite)
        .Min(share => (double?)Math.Round(share, 6) + 0.0);

    /// <summary>What rests on an assumed constant can only be advice.</summary>
    public static RuleStatus AsSureAs(Constant constant) => constant.Origin == ConstantOrigin.Assumed ? RuleStatus.Warn : RuleStatus.Fail;

    public DesignRule Within(Bounds bounds) => this with { Min = bounds.Min?.Typ, Max = bounds.Max?.Typ };

    public string Describe()
    {
        var range = (Min, Max) switch
        {
            ({ } min, { } max) when min == max => Show(min),
            ({ } min, { } max) => $"{Show(min)} to {Show(max)}",
            ({ } min, null) => $"at least {Show(min)}",
            (null, { } max) => $"at most {Show(max)}",
            _ => null,
        };
        var margin = (Margin, Dimension) switch
        {
            _ when Min == Max => "",

            // A share of a temperature in °C would mean nothing.
            (_, Dimension.Celsius) =>
                $"; margin {Show(Math.Min(Value - Min ?? double.MaxValue, Max - Value ?? double.MaxValue))}",
            ({ } share, _) => $"; margin {Engineering.Format(share, Dimension.Ratio, 3)}",
            _ => "",
        };
        var demand = range is null ? "" : $" and {(Broken == RuleStatus.Fail ? "must" : "should")} be {range}";
        return $"{Subject} is {Show(Value)}{demand}{(Limit is null ? "" : $" ({Limit})")}{margin}.";
    }

    private string Show(double value) => Dimension switch
    {
        _ when !double.IsFinite(value) => "unbounded",

        // The datasheets give slopes per microsecond.
        Dimension.VoltsPerSecond => $"{Engineering.Round(value / 1e6, 4)} V/µs",
        _ => Engineering.Format(value, Dimension),
    };
}
