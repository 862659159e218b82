namespace Twin.Actors.Circuit;

/// <summary>Why <see cref="Converter.Run"/> returned.</summary>
internal enum RailStop
{
    /// <summary>The next step would end after the time limit.</summary>
    OutOfTime,

    /// <summary>A comparator changed, or VOUT reached a level that a channel watches.</summary>
    Crossed,

    /// <summary>The settling window is complete, and can be judged.</summary>
    WindowEnded,

    /// <summary>Nothing will move again until the conditions change.</summary>
    AtRest,
}
