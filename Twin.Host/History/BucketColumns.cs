using static System.Buffers.Binary.BinaryPrimitives;

namespace Twin.Host.History;

/// <summary>The bytes of one signal's buckets, column by column, as <see cref="SeriesCodec"/> stores them.</summary>
/// <param name="length">How many buckets there are.</param>
internal readonly ref struct BucketColumns(Span<byte> bytes, int length)
{
    private readonly Span<byte> bytes = bytes;

    /// <summary>The columns of four bytes, in order. They follow the steps between the times, which have eight.</summary>
    private enum Column
    {
        Count,
        Min,
        Mean,
        Max,
        Expected,
        Low,
        High,
    }

    /// <summary>How many bytes so many buckets take.</summary>
    public static int Measure(int length) => length * (sizeof(long) + (((int)Column.High + 1) * sizeof(float)));

    public void Write(List<Bucket> buckets)
    {
        long previousUs = 0;
        for (var row = 0; row < length; row++)
        {
            var bucket = buckets[row];
            WriteInt64LittleEndian(GetStep(row), bucket.StartUs - previousUs);
            WriteInt32LittleEndian(GetCell(Column.Count, row), bucket.Count);
            WriteSingleLittleEndian(GetCell(Column.Min, row), bucket.Min);
            WriteSingleLittleEndian(GetCell(Column.Mean, row), bucket.Mean);
            WriteSingleLittleEndian(GetCell(Column.Max, row), bucket.Max);
            WriteSingleLittleEndian(GetCell(Column.Expected, row), bucket.Expected);
            WriteSingleLittleEndian(GetCell(Column.Low, row), bucket.Low);
            WriteSingleLittleEndian(GetCell(Column.High, row), bucket.High);
            previousUs = bucket.StartUs;
        }
    }

    public void ReadInto(List<Bucket> buckets)
    {
        buckets.EnsureCapacity(buckets.Count + length);
        long startUs = 0;
        for (var row = 0; row < length; row++)
        {
            startUs += ReadInt64LittleEndian(GetStep(row));
            buckets.Add(new Bucket(
                startUs,
                ReadInt32LittleEndian(GetCell(Column.Count, row)),
                ReadSingleLittleEndian(GetCell(Column.Min, row)),
                ReadSingleLittleEndian(GetCell(Column.Mean, row)),
                ReadSingleLittleEndian(GetCell(Column.Max, row)),
                ReadSingleLittleEndian(GetCell(Column.Expected, row)),
                ReadSingleLittleEndian(GetCell(Column.Low, row)),
                ReadSingleLittleEndian(GetCell(Column.High, row))));
        }
    }

    private Span<byte> GetStep(int row) => bytes[(row * sizeof(long))..];

    private Span<byte> GetCell(Column column, int row) =>
        bytes[((length * sizeof(long)) + ((((int)column * length) + row) * sizeof(float)))..];
}
