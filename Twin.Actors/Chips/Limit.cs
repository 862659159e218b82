namespace Twin.Actors.Chips;

/// <summary>A column of a datasheet's table of characteristics. The order matters, and the numbers are stored.</summary>
internal enum Limit
{
    Min,
    Typ,
    Max,
}
