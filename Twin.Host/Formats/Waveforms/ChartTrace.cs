using Twin.Actors.Units;

namespace Twin.Host.Formats.Waveforms;

/// <summary>A signal's value at a moment.</summary>
internal readonly record struct TracePoint(long AtNs, double Value);

/// <summary>
/// A line of a chart. Like a scope's peak detector, it keeps the lowest and highest sample of each bucket of time.
/// </summary>
/// <param name="channel">The channel that it shows, if any.</param>
internal sealed class ChartTrace(Func<WaveformSample, double> read, long bucketNs, int? channel = null)
{
    public const int MaxPoints = 20_000;

    private readonly List<TracePoint> points = [];

    // The number of the bucket that is being filled, and its extremes so far.
    private long? openBucket;
    private TracePoint lowest;
    private TracePoint highest;

    public int? Channel => channel;

    public void Add(WaveformSample sample)
    {
        var point = new TracePoint(sample.AtNs, read(sample));
        var bucket = sample.AtNs / bucketNs;
        if (bucket != openBucket)
        {
            CloseBucket();
            openBucket = bucket;
            lowest = point;
            highest = point;
            return;
        }

        if (point.Value < lowest.Value)
        {
            lowest = point;
        }

        // A tie goes to the later sample, so that a flat bucket keeps both its ends.
        if (point.Value >= highest.Value)
        {
            highest = point;
        }
    }

    /// <summary>Closes the last bucket, and gives all the points in order of time. It may be called again.</summary>
    public IReadOnlyList<TracePoint> Finish()
    {
        CloseBucket();
        return points;
    }

    private void CloseBucket()
    {
        if (openBucket is null)
        {
            return;
        }

        openBucket = null;
        if (lowest == highest)
        {
            points.Add(lowest);
        }
        else if (lowest.AtNs < highest.AtNs)
        {
            points.AddRange(lowest, highest);
        }
        else
        {
            points.AddRange(highest, lowest);
        }
    }
}
