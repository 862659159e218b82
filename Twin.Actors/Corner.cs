namespace Twin.Actors;

/// <summary>A column of the datasheet, from which a unit takes every constant. It is <c>twin run --corner</c>.</summary>
public enum Corner
{
    /// <summary>The typical values.</summary>
    Typ,

    /// <summary>The minimum values. The oscillator is at its slowest, so counted delays are at their longest.</summary>
    Min,

    /// <summary>The maximum values. The oscillator is at its fastest, so counted delays are at their shortest.</summary>
    Max,
}
