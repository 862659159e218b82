namespace Twin.Actors.Chips;

/// <summary>A number of a chip file, in SI units, with the limits that the datasheet gives it and where it came from.</summary>
/// <param name="Path">Its place in the chip file: <c>protections.led-short.trips.led-pin.above</c>.</param>
/// <param name="Note">The formula of a derived constant, or the reason for an assumed one.</param>
internal sealed record Constant(
    string Path, Dimension Dimension, double Min, double Typ, double Max, ConstantOrigin Origin, string? Note = null)
{
    /// <summary>
    /// The path of another constant. A tolerance draw puts both at the same place within their limits, as happens to two levels
    /// that come from one reference.
    /// </summary>
    public string? TiedTo { get; init; }

    /// <summary>Of an assumed constant: its typical value is the datasheet's, and only its limits are assumed.</summary>
    public bool HasKnownTypical { get; init; }
}

/// <summary>Where a constant's value came from.</summary>
internal enum ConstantOrigin
{
    Datasheet,

    /// <summary>Worked out from other figures of a datasheet.</summary>
    Derived,

    /// <summary>The datasheet gives no figure.</summary>
    Assumed,

    /// <summary>A board replaced the chip file's value.</summary>
    Override,
}
