using System.IO.Compression;
using Twin.Actors.Fleets.Journal;

namespace Twin.Host.History;

/// <summary>
/// The stored form of a <see cref="SignalSeries"/>: one Brotli stream. For each signal it holds the name, the number of buckets,
/// the steps between their times, their counts, and then each of their six floats as a column. Alike values so stand together,
/// and a twin's steady expectation compresses to almost nothing.
/// </summary>
internal static class SeriesCodec
{
    private const int FloatColumns = 6;

    public static byte[] Encode(SignalSeries series)
    {
        using var plain = new MemoryStream();
        using var writer = new BinaryWriter(plain);
        foreach (var (signal, buckets) in series.BySignal)
        {
            writer.Write(signal);
            WriteBuckets(writer, buckets);
        }

        using var packed = new MemoryStream();
        using (var brotli = new BrotliStream(packed, CompressionLevel.Fastest))
        {
            plain.WriteTo(brotli);
        }

        return packed.ToArray();
    }

    /// <summary>
    /// Like <see cref="DecodeInto"/>, but a row that cannot be read adds nothing, is set aside, and gives false.
    /// </summary>
    public static bool TryDecodeInto(
        SignalSeries series, ReadingsRow row, SetAsideRows setAside, IReadOnlySet<string>? wanted = null)
    {
        var decoded = setAside.Parse(StoredRowKind.History, row.GetName, () =>
        {
            var own = new SignalSeries();
            DecodeInto(own, row.Body, wanted);
            return own;
        });
        if (decoded is null)
        {
            return false;
        }

        foreach (var (signal, buckets) in decoded.BySignal)
        {
            series.GetOrAdd(signal).AddRange(buckets);
        }

        return true;
    }

    /// <summary>Adds a stored series' buckets to another series.</summary>
    /// <param name="wanted">The signals to take; null takes all.</param>
    public static void DecodeInto(SignalSeries series, byte[] stored, IReadOnlySet<string>? wanted = null)
    {
        using var plain = new MemoryStream();
        using (var brotli = new BrotliStream(new MemoryStream(stored), CompressionMode.Decompress))
        {
            brotli.CopyTo(plain);
        }

        plain.Position = 0;
        using var reader = new BinaryReader(plain);
        while (plain.Position < plain.Length)
        {
            var signal = reader.ReadString();
            var length = reader.ReadInt32();
            if (length < 0 || length > plain.Length)
            {
                throw new InvalidDataException($"It claims {length} values.");
            }

            if (wanted is null || wanted.Contains(signal))
            {
                ReadBuckets(reader, length, series.GetOrAdd(signal));
            }
            else
            {
                plain.Position += (long)length * (sizeof(long) + sizeof(int) + (FloatColumns * sizeof(float)));
            }
        }
    }

    private static void WriteBuckets(BinaryWriter writer, List<Bucket> buckets)
    {
        writer.Write(buckets.Count);
        long previousUs = 0;
        foreach (var bucket in buckets)
        {
            writer.Write(bucket.StartUs - previousUs);
            previousUs = bucket.StartUs;
        }

        buckets.ForEach(bucket => writer.Write(bucket.Count));
        buckets.ForEach(bucket => writer.Write(bucket.Min));
        buckets.ForEach(bucket => writer.Write(bucket.Mean));
        buckets.ForEach(bucket => writer.Write(bucket.Max));
        buckets.ForEach(bucket => writer.Write(bucket.Expected));
        buckets.ForEach(bucket => writer.Write(bucket.Low));
        buckets.ForEach(bucket => writer.Write(bucket.High));
    }

    private static void ReadBuckets(BinaryReader reader, int length, List<Bucket> buckets)
    {
        var stepsUs = ReadColumn(length, reader.ReadInt64);
        var counts = ReadColumn(length, reader.ReadInt32);
        var mins = ReadColumn(length, reader.ReadSingle);
        var means = ReadColumn(length, reader.ReadSingle);
        var maxes = ReadColumn(length, reader.ReadSingle);
        var expected = ReadColumn(length, reader.ReadSingle);
        var lows = ReadColumn(length, reader.ReadSingle);
        var highs = ReadColumn(length, reader.ReadSingle);

        long startUs = 0;
        for (var i = 0; i < length; i++)
        {
            startUs += stepsUs[i];
            buckets.Add(new Bucket(startUs, counts[i], mins[i], means[i], maxes[i], expected[i], lows[i], highs[i]));
        }
    }

    private static T[] ReadColumn<T>(int length, Func<T> readOne)
    {
        var column = new T[length];
        for (var i = 0; i < length; i++)
        {
            column[i] = readOne();
        }

        return column;
    }
}
