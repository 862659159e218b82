using Twin.Actors.Mirrors;

namespace Twin.Host.History;

/// <summary>
/// The readings of one signal over a span of time. A single sample is a bucket with a count of 1. Floats hold seven digits,
/// which is more than any instrument here gives.
/// </summary>
/// <param name="StartUs">Microseconds since 1970.</param>
/// <param name="Expected">The twin's mean. It, and the ends of its band, are NaN where there were none.</param>
internal readonly record struct Bucket(
    long StartUs, int Count, float Min, float Mean, float Max, float Expected, float Low, float High)
{
    public static Bucket FromReading(long timeUs, SignalReading reading)
    {
        var value = (float)reading.Measured;
        return new Bucket(
            timeUs,
            Count: 1,
            Min: value,
            Mean: value,
            Max: value,
            Expected: (float)(reading.Expected ?? double.NaN),
            Low: (float)(reading.Band?.Low ?? double.NaN),
            High: (float)(reading.Band?.High ?? double.NaN));
    }

    /// <summary>
    /// The start of the span that holds a moment. Spans are counted from 1970, so hours and days are those of UTC.
    /// </summary>
    public static long FindSpanStart(long timeUs, long spanUs)
    {
        var remainder = timeUs % spanUs;
        return remainder < 0 ? timeUs - remainder - spanUs : timeUs - remainder;
    }

    /// <summary>Merges buckets into one for each span that has any, in order of time.</summary>
    public static List<Bucket> MergeBySpan(IEnumerable<Bucket> buckets, long spanUs)
    {
        var sums = new Dictionary<long, BucketSum>();
        foreach (var bucket in buckets)
        {
            var startUs = FindSpanStart(bucket.StartUs, spanUs);
            if (!sums.TryGetValue(startUs, out var sum))
            {
                sum = new BucketSum();
                sums.Add(startUs, sum);
            }

            sum.Add(bucket);
        }

        return [.. sums.OrderBy(span => span.Key).Select(span => span.Value.ToBucket(span.Key))];
    }
}
