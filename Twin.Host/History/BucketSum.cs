namespace Twin.Host.History;

/// <summary>Adds buckets up. Means are weighted by their counts, and the extremes are kept, so a spike survives.</summary>
internal sealed class BucketSum
{
    private long count;
    private double total;
    private long expectedCount;
    private double expectedTotal;
    private float min = float.NaN;
    private float max = float.NaN;
    private float low = float.NaN;
    private float high = float.NaN;

    public void Add(Bucket bucket)
    {
        count += bucket.Count;
        total += (double)bucket.Mean * bucket.Count;
        if (!float.IsNaN(bucket.Expected))
        {
            expectedCount += bucket.Count;
            expectedTotal += (double)bucket.Expected * bucket.Count;
        }

        // MinNumber and MaxNumber pass over a NaN.
        min = float.MinNumber(min, bucket.Min);
        max = float.MaxNumber(max, bucket.Max);
        low = float.MinNumber(low, bucket.Low);
        high = float.MaxNumber(high, bucket.High);
    }

    public Bucket ToBucket(long startUs)
    {
        var expected = expectedCount > 0 ? (float)(expectedTotal / expectedCount) : float.NaN;
        return new Bucket(startUs, (int)Math.Min(count, int.MaxValue), min, (float)(total / count), max, expected, low, high);
    }
}
