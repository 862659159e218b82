using System.Buffers;
using System.Diagnostics;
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
    /// <summary>Room for a signal's name and its number of buckets.</summary>
    private const int UsualHeadBytes = 32;

    // Brotli's fastest level that still finds repeats, and a window of 256 KiB.
    private const int Quality = 1;
    private const int WindowBits = 18;

    public static byte[] Encode(SignalSeries series)
    {
        var plain = new MemoryStream(series.BySignal.Sum(signal => UsualHeadBytes + BucketColumns.Measure(signal.Value.Count)));
        using var writer = new BinaryWriter(plain);
        foreach (var (signal, buckets) in series.BySignal)
        {
            writer.Write(signal);
            writer.Write(buckets.Count);
            plain.SetLength(plain.Length + BucketColumns.Measure(buckets.Count));
            TakeColumns(plain, buckets.Count).Write(buckets);
        }

        return Compress(plain.GetBuffer().AsSpan(0, (int)plain.Length));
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
            if (length < 0 || length > (plain.Length - plain.Position) / BucketColumns.Measure(1))
            {
                throw new InvalidDataException($"It claims {length} values.");
            }

            var columns = TakeColumns(plain, length);
            if (wanted is null || wanted.Contains(signal))
            {
                columns.ReadInto(series.GetOrAdd(signal));
            }
        }
    }

    /// <summary>The columns of so many buckets at the stream's position, which moves past them.</summary>
    private static BucketColumns TakeColumns(MemoryStream plain, int length)
    {
        var bytes = plain.GetBuffer().AsSpan((int)plain.Position, BucketColumns.Measure(length));
        plain.Position += bytes.Length;
        return new BucketColumns(bytes, length);
    }

    private static byte[] Compress(ReadOnlySpan<byte> plain)
    {
        using var packed = MemoryPool<byte>.Shared.Rent(BrotliEncoder.GetMaxCompressedLength(plain.Length));
        var fits = BrotliEncoder.TryCompress(plain, packed.Memory.Span, out var length, Quality, WindowBits);
        if (!fits)
        {
            throw new UnreachableException("Brotli has passed its own limit.");
        }

        return packed.Memory[..length].ToArray();
    }
}
