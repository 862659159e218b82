namespace Twin.Actors.Chips;

/// <summary>One built board: its design, and where its chip and LEDs lie within their limits.</summary>
internal sealed record Device(BoardModel Model, Variation Variation)
{
    public Chip Chip => Model.Chip;

    public Board Board => Model.Board;

    public static Device CreateTypical(BoardModel model) => new(model, Variation.Typical);

    /// <summary>The value that a constant has in this particular chip.</summary>
    public double GetValue(Constant constant) => Variation.GetValue(constant);
}
