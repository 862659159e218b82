namespace Twin.Actors.Chips;

/// <summary>The oscillator, which clocks the converter and the protections' counters.</summary>
/// <param name="Gain">fosc = gain / r_rt x alpha.</param>
/// <param name="Alpha">
/// The datasheet's correction by r_rt, in ascending order. It is linear between its points and flat beyond them. Empty means 1.
/// </param>
internal sealed record OscillatorSpec(
    Constant Gain, ImmutableArray<AlphaPoint> Alpha, SyncSpec? Sync, SpreadSpectrumSpec? SpreadSpectrum);

/// <summary>One row of the datasheet's table of the correction alpha.</summary>
internal sealed record AlphaPoint(double RRtOhms, Constant Factor);

/// <summary>The SYNC pin, which takes an external clock.</summary>
/// <param name="OfFosc">The SYNC frequencies allowed, as multiples of fosc.</param>
/// <param name="FallbackAfter">If given, the internal oscillator takes over from a lost or slower SYNC after this time.</param>
internal sealed record SyncSpec(Bounds OfFosc, Constant? FallbackAfter);

/// <summary>The sweep of the switching frequency that c_sscg sets.</summary>
/// <param name="Depth">How far below fosc the sweep goes, as a share of fosc.</param>
/// <param name="Gain">f_sscg = gain / (c_sscg x r_rt).</param>
internal sealed record SpreadSpectrumSpec(Constant Depth, Constant Gain);
