namespace Twin.Actors.Chips;

/// <summary>A number of a chip file, in SI units, with the limits that the datasheet gives it and where it came from.</summary>
/// <param name="Path">Its place in the chip file: <c>protections.led-short.trips.led-pin.above</c>.</param>
/// <param name="Note">The formula of a derived constant, or the ground for an assumed one.</param>
internal sealed record Constant(
    string Path, Dimension Dimension, double Min, double Typ, double Max, ConstantOrigin Origin, string? Note = null)
{
    /// <summary>The path of the constant that this one follows in a tolerance draw, as two levels of one reference do.</summary>
    public string? TiedTo { get; init; }
}

internal enum ConstantOrigin
{
    Datasheet,
    Derived,
    Assumed,

    /// <summary>A board replaced the chip file's value.</summary>
    Override,
}

/// <summary>A range that the datasheet recommends. Either end may be open.</summary>
internal sealed record Bounds(Constant? Min, Constant? Max)
{
    public static Bounds Open { get; } = new(null, null);

    public bool Holds(double value) =>
        value >= (Min?.Typ ?? value) * (1 - Slack(Min)) && value <= (Max?.Typ ?? value) * (1 + Slack(Max));

    // 47n typed on a board and 0.047u in a chip file differ in their last bit.
    private static double Slack(Constant? end) => Math.Sign(end?.Typ ?? 0) * 1e-9;

    public override string ToString() => (Min, Max) switch
    {
        ({ } min, { } max) => $"{Engineering.Format(min.Typ, min.Dimension)} to {Engineering.Format(max.Typ, max.Dimension)}",
        ({ } min, null) => $"{Engineering.Format(min.Typ, min.Dimension)} or more",
        (null, { } max) => $"{Engineering.Format(max.Typ, max.Dimension)} or less",
        _ => "any value",
    };
}
