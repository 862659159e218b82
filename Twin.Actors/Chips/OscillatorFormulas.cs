namespace Twin.Actors.Chips;

/// <summary>The oscillator's frequency and the counters' rate in one unit, within what the datasheet guarantees.</summary>
internal static class OscillatorFormulas
{
    /// <summary>fosc = gain / r_rt x alpha.</summary>
    public static double FoscHertz(this Chip chip, double rRtOhms, Variation variation) =>
        DrawHertz(chip.Oscillator, rRtOhms, variation, limits => limits.Fosc);

    /// <summary>
    /// The rate at which the protections count on the internal oscillator. It is fosc in a typical chip, and lies as far within
    /// its own limits as fosc does, so the slowest oscillator gives the longest delay.
    /// </summary>
    public static double CountingHertz(this Chip chip, double rRtOhms, Variation variation) =>
        DrawHertz(chip.Oscillator, rRtOhms, variation, limits => limits.Counting);

    public static double TypicalHertz(this OscillatorSpec spec, double rRtOhms) =>
        spec.Gain.Typ / rRtOhms * InterpolateAlpha(spec, rRtOhms);

    private static double DrawHertz(
        OscillatorSpec spec, double rRtOhms, Variation variation, Func<OscillatorLimits, HertzRange> selectRange)
    {
        var gain = spec.Gain;
        if (!spec.Limits.IsEmpty && variation != Variation.Typical)
        {
            // A limit is carried to other values of r_rt as the gain that would give it: gain = f x r_rt / alpha.
            double InterpolateGain(Func<OscillatorLimits, double> selectHertz) => Interpolate(
                spec.Limits,
                rRtOhms,
                row => row.RRtOhms,
                row => selectHertz(row) * row.RRtOhms / InterpolateAlpha(spec, row.RRtOhms));

            gain = gain with
            {
                Min = InterpolateGain(row => selectRange(row).Min),
                Max = InterpolateGain(row => selectRange(row).Max),
            };
        }

        return variation.GetValue(gain) / rRtOhms * InterpolateAlpha(spec, rRtOhms);
    }

    private static double InterpolateAlpha(OscillatorSpec spec, double rRtOhms) =>
        spec.Alpha.IsEmpty ? 1 : Interpolate(spec.Alpha, rRtOhms, point => point.RRtOhms, point => point.Factor.Typ);

    /// <summary>Linear between the table's rows, and flat beyond its ends.</summary>
    private static double Interpolate<TRow>(
        ImmutableArray<TRow> table, double rRtOhms, Func<TRow, double> getOhms, Func<TRow, double> getValue)
    {
        if (rRtOhms <= getOhms(table[0]))
        {
            return getValue(table[0]);
        }

        for (var index = 1; index < table.Length; index++)
        {
            var low = table[index - 1];
            var high = table[index];
            if (rRtOhms <= getOhms(high))
            {
                var fraction = (rRtOhms - getOhms(low)) / (getOhms(high) - getOhms(low));
                return double.Lerp(getValue(low), getValue(high), fraction);
            }
        }

        return getValue(table[^1]);
    }
}
