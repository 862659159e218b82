using System.Runtime.InteropServices;

namespace Twin.Host.History;

/// <summary>The buckets of several signals of one unit, by the signals' names.</summary>
internal sealed class SignalSeries
{
    private readonly Dictionary<string, List<Bucket>> bucketsBySignal = [];

    public IReadOnlyDictionary<string, List<Bucket>> BySignal => bucketsBySignal;

    /// <summary>For how many buckets a new signal gets room.</summary>
    private int ExpectedLength { get; init; }

    public static SignalSeries FromSamples(PendingSample[] samples)
    {
        var series = new SignalSeries { ExpectedLength = samples.Length };
        foreach (var sample in samples)
        {
            sample.AddTo(series);
        }

        return series;
    }

    /// <summary>A signal's buckets, to which the caller may add.</summary>
    public List<Bucket> GetOrAdd(string signal)
    {
        if (!bucketsBySignal.TryGetValue(signal, out var buckets))
        {
            buckets = new List<Bucket>(ExpectedLength);
            bucketsBySignal.Add(signal, buckets);
        }

        return buckets;
    }

    /// <summary>
    /// Keeps one of each sample. Fresh rows can hold a sample twice, because a commit that seemed to fail may have taken effect.
    /// </summary>
    public void RemoveRepeats()
    {
        foreach (var buckets in bucketsBySignal.Values.Where(buckets => !HasRisingTimes(buckets)))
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
            var rest = CollectionsMarshal.AsSpan(buckets);
            while (!rest.IsEmpty)
            {
                var startUs = Bucket.FindSpanStart(rest[0].StartUs, spanUs);
                if (!parts.TryGetValue(startUs, out var part))
                {
                    part = new SignalSeries();
                    parts.Add(startUs, part);
                }

                var count = CountLeadingWithin(rest, startUs, startUs + spanUs);
                part.GetOrAdd(signal).AddRange(rest[..count]);
                rest = rest[count..];
            }
        }

        return parts;
    }

    private static int CountLeadingWithin(ReadOnlySpan<Bucket> buckets, long startUs, long endUs)
    {
        var count = 0;
        while (count < buckets.Length && buckets[count].StartUs >= startUs && buckets[count].StartUs < endUs)
        {
            count++;
        }

        return count;
    }

    private static bool HasRisingTimes(List<Bucket> buckets)
    {
        for (var index = 1; index < buckets.Count; index++)
        {
            if (buckets[index].StartUs <= buckets[index - 1].StartUs)
            {
                return false;
            }
        }

        return true;
    }
}
