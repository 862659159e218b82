namespace Twin.Actors.Chips;

/// <summary>The oscillator, which clocks the converter and the protections' counters.</summary>
/// <param name="Gain">fosc = gain / r_rt x alpha.</param>
/// <param name="Alpha">
/// The datasheet's correction by r_rt, in ascending order. It is linear between its points and flat beyond them. Empty means 1.
/// </param>
/// <param name="Limits">
/// What the datasheet guarantees at some values of r_rt, in ascending order. If empty, the gain's own limits hold everywhere.
/// </param>
internal sealed record OscillatorSpec(
    Constant Gain,
    ImmutableArray<AlphaPoint> Alpha,
    ImmutableArray<OscillatorLimits> Limits,
    SyncSpec? Sync,
    SpreadSpectrumSpec? SpreadSpectrum);

/// <summary>The limits of fosc, and of the rate at which the protections count, at one value of r_rt.</summary>
/// <remarks>
/// A datasheet may allow its delays more than its oscillator explains: 32770 clocks of 285 to 315 kHz take 104 to 115 ms, where
/// BD81A44 guarantees only 70 to 130 ms. The counts stay as they are, and the counters run at a rate of their own.
/// </remarks>
internal sealed record OscillatorLimits(double RRtOhms, HertzRange Fosc, HertzRange Counting);

/// <summary>The lowest and the highest frequency.</summary>
internal readonly record struct HertzRange(double Min, double Max);

/// <summary>One row of the datasheet's table of the correction alpha.</summary>
internal sealed record AlphaPoint(double RRtOhms, Constant Factor);

/// <summary>The SYNC pin, which takes an external clock.</summary>
/// <param name="OfFosc">The SYNC frequencies allowed, as multiples of fosc.</param>
/// <param name="Frequency">The SYNC frequencies allowed, whatever fosc is.</param>
/// <param name="FallbackAfter">If given, the internal oscillator takes over from a lost or slower SYNC after this time.</param>
internal sealed record SyncSpec(Bounds OfFosc, Bounds Frequency, Constant? FallbackAfter);

/// <summary>The sweep of the switching frequency that c_sscg sets.</summary>
/// <param name="Depth">How far below fosc the sweep goes, as a share of fosc.</param>
/// <param name="Gain">f_sscg = gain / (c_sscg x r_rt).</param>
internal sealed record SpreadSpectrumSpec(Constant Depth, Constant Gain);
