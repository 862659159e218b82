using Twin.Actors.Mirrors;
using Twin.Host.Storage;

namespace Twin.Host.History;

/// <summary>The buckets of several signals of one unit, by the signals' names.</summary>
internal sealed class SignalSeries
{
    private readonly Dictionary<string, List<Bucket>> bucketsBySignal = [];

    public IReadOnlyDictionary<string, List<Bucket>> BySignal => bucketsBySignal;

    public static SignalSeries FromSamples(IEnumerable<SampleReadings> samples)
    {
        var series = new SignalSeries();
        foreach (var sample in samples)
        {
            var timeUs = JournalSchema.ToUnixMicroseconds(sample.Time);
            foreach (var reading in sample.Readings)
            {
                series.GetOrAdd(reading.Signal).Add(Bucket.FromReading(timeUs, reading));
            }
        }

        return series;
    }

    /// <summary>A signal's buckets, to which the caller may add.</summary>
    public List<Bucket> GetOrAdd(string signal)
    {
        if (!bucketsBySignal.TryGetValue(signal, out var buckets))
        {
            buckets = [];
            bucketsBySignal.Add(signal, buckets);
        }

        return buckets;
    }

    /// <summary>
    /// Keeps one of each sample. Fresh rows can hold a sample twice, because a commit that seemed to fail may have taken effect.
    /// </summary>
    public void RemoveRepeats()
    {
        foreach (var buckets in bucketsBySignal.Values)
        {
            var seen = new HashSet<Bucket>();
            buckets.RemoveAll(bucket => !seen.Add(bucket));
        }
    }

    public SignalSeries MergeBySpan(long spanUs)
    {
        var merged = new SignalSeries();
        foreach (var (signal, buckets) in bucketsBySignal)
        {
            merged.bucketsBySignal.Add(signal, Bucket.MergeBySpan(buckets, spanUs));
        }

        return merged;
    }

    /// <summary>Cuts the series into one for each span that has buckets, keyed by the span's start.</summary>
    public Dictionary<long, SignalSeries> SplitBySpan(long spanUs)
    {
        var parts = new Dictionary<long, SignalSeries>();
        foreach (var (signal, buckets) in bucketsBySignal)
        {
            foreach (var span in buckets.GroupBy(bucket => Bucket.FindSpanStart(bucket.StartUs, spanUs)))
            {
                if (!parts.TryGetValue(span.Key, out var part))
                {
                    part = new SignalSeries();
                    parts.Add(span.Key, part);
                }

                part.GetOrAdd(signal).AddRange(span);
            }
        }

        return parts;
    }
}
