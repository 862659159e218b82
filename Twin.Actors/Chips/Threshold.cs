namespace Twin.Actors.Chips;

/// <summary>
/// A comparator on a pin. The file gives <c>above</c> or <c>below</c>, and <c>hysteresis</c> or <c>release</c>.
/// </summary>
/// <param name="Above">Whether it trips on a rising pin. Otherwise it trips on a falling one.</param>
/// <param name="Level">Where it trips. Null if the datasheet gives the release level and the hysteresis instead.</param>
/// <param name="Release">Where it releases. Null if that follows from the level and the hysteresis.</param>
internal sealed record Threshold(
    SensedPin Pin, bool Above, Constant? Level, Constant? Hysteresis = null, Constant? Release = null)
{
    /// <summary>
    /// A level by which every chip has released, where the limits of the level and the hysteresis would add up to more.
    /// </summary>
    public Constant? ReleasedBy { get; init; }
}

/// <summary>What a comparator measures. It is a voltage unless it says otherwise.</summary>
internal enum SensedPin
{
    Vcc,
    Vreg,

    /// <summary>The junction temperature, in °C.</summary>
    Junction,

    /// <summary>The resistance from RT to ground.</summary>
    RtPin,

    /// <summary>The resistance from ISET to ground.</summary>
    IsetPin,
    Vout,
    OvpPin,
    FbPin,

    /// <summary>The voltage across r_cs.</summary>
    CsPin,

    /// <summary>Each channel's LED or BS pin.</summary>
    LedPin,

    /// <summary>The voltage across each channel's r_cl.</summary>
    ClPin,
}
