using System.Buffers.Binary;
using System.Globalization;

namespace Twin.Host.Formats.Mappings.Sparkplug;

/// <summary>Gives a metric's value its meaning, by the metric's type.</summary>
internal static class MetricValues
{
    /// <summary>The number that was meant: 13.8f is 13.8, not 13.800000190734863.</summary>
    public static RawValue FromSingle(float number) =>
        RawValue.FromNumber(double.Parse(number.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture));

    /// <returns>Null when the metric has a value that is no single reading, or a whole number of no known type.</returns>
    public static RawValue? ReadScalar(SparkplugMetric metric, MetricType type)
    {
        if (metric.IsNull)
        {
            return RawValue.Null;
        }

        if (metric.Integer is { } bits)
        {
            return FromInteger(bits, type);
        }

        var isCompound = metric.HasOtherValue || metric.Bytes is not null || metric.Members is not null;
        return isCompound ? null : metric.Plain ?? RawValue.Null;
    }

    /// <summary>An array's elements are packed little-endian into its bytes.</summary>
    /// <returns>Null when the metric is no array of numbers or truth values, or has no such element.</returns>
    public static RawValue? ReadElement(SparkplugMetric metric, MetricType type, int index)
    {
        if (metric.IsNull)
        {
            return RawValue.Null;
        }

        var bytes = metric.Bytes.AsSpan();
        if (type == MetricType.BooleanArray)
        {
            return ReadBit(bytes, index);
        }

        var (elementType, size) = DescribeElements(type);
        if (size == 0 || index >= bytes.Length / size)
        {
            return null;
        }

        Span<byte> padded = stackalloc byte[sizeof(ulong)];
        bytes.Slice(index * size, size).CopyTo(padded);
        return elementType switch
        {
            MetricType.Float => FromSingle(BinaryPrimitives.ReadSingleLittleEndian(padded)),
            MetricType.Double => RawValue.FromNumber(BinaryPrimitives.ReadDoubleLittleEndian(padded)),
            _ => FromInteger(BinaryPrimitives.ReadUInt64LittleEndian(padded), elementType),
        };
    }

    /// <summary>
    /// The fields are unsigned, and hold a signed number in two's complement. Some clients extend its sign to 32 or 64 bits and
    /// some do not, so only the type's own bits count.
    /// </summary>
    private static RawValue? FromInteger(ulong bits, MetricType type) => type switch
    {
        MetricType.Int8 => RawValue.FromNumber((sbyte)bits),
        MetricType.Int16 => RawValue.FromNumber((short)bits),
        MetricType.Int32 => RawValue.FromNumber((int)bits),
        MetricType.Int64 => RawValue.FromNumber((long)bits),
        MetricType.UInt8 => RawValue.FromNumber((byte)bits),
        MetricType.UInt16 => RawValue.FromNumber((ushort)bits),
        MetricType.UInt32 => RawValue.FromNumber((uint)bits),
        MetricType.UInt64 => RawValue.FromNumber(bits),
        _ => null,
    };

    /// <summary>Four bytes give the count, and then each byte holds eight values, the first in its highest bit.</summary>
    private static RawValue? ReadBit(ReadOnlySpan<byte> bytes, int index)
    {
        var place = sizeof(uint) + (index / 8);
        if (place >= bytes.Length || index >= BinaryPrimitives.ReadUInt32LittleEndian(bytes))
        {
            return null;
        }

        return RawValue.FromFlag((bytes[place] & (0x80 >> (index % 8))) != 0);
    }

    private static (MetricType Type, int Size) DescribeElements(MetricType array) => array switch
    {
        MetricType.Int8Array => (MetricType.Int8, 1),
        MetricType.Int16Array => (MetricType.Int16, 2),
        MetricType.Int32Array => (MetricType.Int32, 4),
        MetricType.Int64Array => (MetricType.Int64, 8),
        MetricType.UInt8Array => (MetricType.UInt8, 1),
        MetricType.UInt16Array => (MetricType.UInt16, 2),
        MetricType.UInt32Array => (MetricType.UInt32, 4),
        MetricType.UInt64Array => (MetricType.UInt64, 8),
        MetricType.FloatArray => (MetricType.Float, 4),
        MetricType.DoubleArray => (MetricType.Double, 8),
        _ => (MetricType.Unknown, 0),
    };
}
