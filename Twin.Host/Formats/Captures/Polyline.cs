namespace Twin.Host.Formats.Captures;

/// <summary>From <paramref name="Ns"/>, go to <paramref name="Value"/> in <paramref name="SpanNs"/>; 0 is a step.</summary>
internal readonly record struct Move(long Ns, double Value, long SpanNs = 0);

/// <summary>Turns samples into as few straight moves as follow them.</summary>
internal static class Polyline
{
    /// <summary>A step at each change of value.</summary>
    public static IEnumerable<Move> Steps(IEnumerable<CaptureReading> samples)
    {
        var value = double.NaN;
        foreach (var sample in samples.Where(sample => sample.Value != value))
        {
            value = sample.Value;
            yield return new Move(sample.Ns, value);
        }
    }

    /// <summary>
    /// A step to the first sample, then a ramp to each corner. No sample lies further than the tolerance from them.
    /// </summary>
    public static IEnumerable<Move> Ramps(IEnumerable<CaptureReading> samples, double tolerance)
    {
        CaptureReading? from = null;
        foreach (var corner in Corners(samples, tolerance))
        {
            if (corner.Value != from?.Value)
            {
                yield return new Move(from?.Ns ?? corner.Ns, corner.Value, corner.Ns - from?.Ns ?? 0);
            }

            from = corner;
        }
    }

    /// <summary>
    /// Keeps the range of slopes from the last corner that pass near every sample since; a sample outside it ends the line.
    /// </summary>
    private static IEnumerable<CaptureReading> Corners(IEnumerable<CaptureReading> samples, double tolerance)
    {
        CaptureReading? corner = null, last = null;
        var (least, most) = (double.NegativeInfinity, double.PositiveInfinity);
        foreach (var sample in samples)
        {
            if (corner is { } start && last is { } end
                && (sample.Ns == end.Ns || Slope(start, sample, 0) < least || Slope(start, sample, 0) > most))
            {
                yield return end;
                (corner, last, least, most) = (end, null, double.NegativeInfinity, double.PositiveInfinity);
            }

            if (corner is { } anchor && sample.Ns > anchor.Ns)
            {
                last = sample;
                least = Math.Max(least, Slope(anchor, sample, -tolerance));
                most = Math.Min(most, Slope(anchor, sample, tolerance));
            }
            else
            {
                corner = sample;
                yield return sample;
            }
        }

        if (last is { } final)
        {
            yield return final;
        }
    }

    private static double Slope(CaptureReading from, CaptureReading to, double offset) => (to.Value + offset - from.Value) / (to.Ns - from.Ns);
}
