namespace Twin.Host.Formats.Captures;

/// <summary>At <paramref name="Ns"/>, start towards a value and reach it in <paramref name="SpanNs"/>; 0 is a step.</summary>
internal readonly record struct PolylineSegment(long Ns, double Value, long SpanNs = 0);

/// <summary>Turns samples into few straight segments that follow them.</summary>
internal static class Polyline
{
    /// <summary>A step at each change of value.</summary>
    public static IEnumerable<PolylineSegment> ToSteps(IEnumerable<CaptureReading> samples)
    {
        double? value = null;
        foreach (var sample in samples)
        {
            if (sample.Value != value)
            {
                value = sample.Value;
                yield return new PolylineSegment(sample.Ns, sample.Value);
            }
        }
    }

    /// <summary>
    /// A step to the first sample, then a ramp to each corner. No sample lies further than the tolerance from them.
    /// </summary>
    public static IEnumerable<PolylineSegment> ToRamps(IEnumerable<CaptureReading> samples, double tolerance)
    {
        CaptureReading? previous = null;
        foreach (var corner in FindCorners(samples, tolerance))
        {
            if (previous is not { } start)
            {
                yield return new PolylineSegment(corner.Ns, corner.Value);
            }
            else if (corner.Value != start.Value)
            {
                yield return new PolylineSegment(start.Ns, corner.Value, SpanNs: corner.Ns - start.Ns);
            }

            previous = corner;
        }
    }

    /// <summary>
    /// Works in one pass, much as swinging-door compression does. It keeps the range of slopes from the last corner that pass
    /// near every sample since. When a sample lies outside that range, the one before it is the next corner.
    /// </summary>
    private static IEnumerable<CaptureReading> FindCorners(IEnumerable<CaptureReading> samples, double tolerance)
    {
        CaptureReading? lineStart = null;
        CaptureReading? lineEnd = null;
        var minSlope = double.NegativeInfinity;
        var maxSlope = double.PositiveInfinity;
        foreach (var sample in samples)
        {
            if (lineStart is { } start && lineEnd is { } end)
            {
                var slope = Slope(start, sample, offset: 0);
                var isStep = sample.Ns == end.Ns;
                if (isStep || slope < minSlope || slope > maxSlope)
                {
                    yield return end;
                    lineStart = end;
                    lineEnd = null;
                    minSlope = double.NegativeInfinity;
                    maxSlope = double.PositiveInfinity;
                }
            }

            if (lineStart is { } corner && sample.Ns > corner.Ns)
            {
                lineEnd = sample;
                minSlope = Math.Max(minSlope, Slope(corner, sample, -tolerance));
                maxSlope = Math.Min(maxSlope, Slope(corner, sample, tolerance));
            }
            else
            {
                // The first sample, or the second of two at one moment.
                lineStart = sample;
                yield return sample;
            }
        }

        if (lineEnd is { } last)
        {
            yield return last;
        }
    }

    private static double Slope(CaptureReading from, CaptureReading to, double offset) =>
        (to.Value + offset - from.Value) / (to.Ns - from.Ns);
}
