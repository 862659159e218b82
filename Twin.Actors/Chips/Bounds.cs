namespace Twin.Actors.Chips;

/// <summary>A range that the datasheet recommends. Either end may be open.</summary>
internal sealed record Bounds(Constant? Min, Constant? Max)
{
    /// <summary>Allows for rounding: 47n typed on a board and 0.047u in a chip file differ in their last bit.</summary>
    private const double RelativeTolerance = 1e-9;

    /// <summary>The range that holds every value.</summary>
    public static Bounds Unbounded { get; } = new(null, null);

    /// <summary>Whether an end is not the datasheet's.</summary>
    public bool IsAssumed => Min?.Origin == ConstantOrigin.Assumed || Max?.Origin == ConstantOrigin.Assumed;

    /// <summary>Whether the value is within the range, both ends included.</summary>
    public bool Contains(double value)
    {
        var lowest = (Min?.Typ ?? value) * (1 - GetSignedTolerance(Min));
        var highest = (Max?.Typ ?? value) * (1 + GetSignedTolerance(Max));
        return value >= lowest && value <= highest;
    }

    public override string ToString()
    {
        if (Min is not null && Max is not null)
        {
            return $"{Format(Min)} to {Format(Max)}";
        }

        if (Min is not null)
        {
            return $"{Format(Min)} or more";
        }

        return Max is null ? "any value" : $"{Format(Max)} or less";
    }

    /// <summary>It has the sign of the end, so that a negative end is moved outwards too.</summary>
    private static double GetSignedTolerance(Constant? end) => Math.Sign(end?.Typ ?? 0) * RelativeTolerance;

    private static string Format(Constant end) => Engineering.Format(end.Typ, end.Dimension);
}
