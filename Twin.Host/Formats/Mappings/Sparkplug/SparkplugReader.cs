using Google.Protobuf;
using static Twin.Host.Formats.Mappings.Sparkplug.FieldTags;

namespace Twin.Host.Formats.Mappings.Sparkplug;

/// <summary>Reads a Sparkplug B payload. A field that is not in <see cref="FieldTags"/> is skipped.</summary>
internal sealed class SparkplugReader
{
    /// <summary>Eclipse Tahu's mark of a payload whose body is another, compressed.</summary>
    private const string CompressedUuid = "SPBV1.0_COMPRESSED";

    /// <summary>About the year 5000.</summary>
    private const ulong MaxMilliseconds = 95_000_000_000_000;

    private int metricCount;

    private SparkplugReader()
    {
    }

    /// <exception cref="InputException">It is no such payload, or is past a limit.</exception>
    public static SparkplugPayload Read(ReadOnlySpan<byte> bytes)
    {
        try
        {
            return new SparkplugReader().ReadPayload(new CodedInputStream(bytes.ToArray()), mayBeCompressed: true);
        }
        catch (Exception problem) when (problem is IOException or InvalidDataException)
        {
            throw new InputException("this is no Sparkplug B payload: it is cut short, or is not in Protocol Buffers", problem);
        }
    }

    private static IEnumerable<uint> ReadTags(CodedInputStream input)
    {
        while (!input.IsAtEnd)
        {
            yield return input.ReadTag();
        }
    }

    private static CodedInputStream ReadNested(CodedInputStream input) => input.ReadBytes().CreateCodedInput();

    private static DateTime? ReadTime(CodedInputStream input)
    {
        var milliseconds = input.ReadUInt64();
        var isGiven = milliseconds is > 0 and < MaxMilliseconds;
        return isGiven ? DateTime.UnixEpoch.AddTicks((long)milliseconds * TimeSpan.TicksPerMillisecond) : null;
    }

    private static string ReadName(CodedInputStream input)
    {
        var name = input.ReadString();
        if (name.Length > SparkplugLimits.MaxNameLength)
        {
            throw new InputException($"a metric's name is longer than the limit of {SparkplugLimits.MaxNameLength} characters");
        }

        return name;
    }

    /// <summary>The keys and the values of a set of properties are two lists, in the same order.</summary>
    private static void ReadProperties(CodedInputStream input, SparkplugMetric metric)
    {
        var keys = new List<string>();
        var values = new List<(ulong? Number, string? Text)>();
        foreach (var tag in ReadTags(input))
        {
            switch (tag)
            {
                case PropertyKey:
                    keys.Add(input.ReadString());
                    break;
                case PropertyValue:
                    values.Add(ReadPropertyValue(ReadNested(input)));
                    break;
                default:
                    input.SkipLastField();
                    break;
            }
        }

        foreach (var (key, value) in keys.Zip(values))
        {
            if (key == "Quality" && value.Number is { } quality)
            {
                metric.Quality = quality;
            }
            else if (key == "engUnit")
            {
                metric.Unit = value.Text;
            }
        }
    }

    private static (ulong? Number, string? Text) ReadPropertyValue(CodedInputStream input)
    {
        (ulong? Number, string? Text) value = default;
        foreach (var tag in ReadTags(input))
        {
            switch (tag)
            {
                case PropertyInt or PropertyLong:
                    value.Number = input.ReadUInt64();
                    break;
                case PropertyString:
                    value.Text = input.ReadString();
                    break;
                default:
                    input.SkipLastField();
                    break;
            }
        }

        return value;
    }

    private SparkplugPayload ReadPayload(CodedInputStream input, bool mayBeCompressed)
    {
        DateTime? time = null;
        ulong? seq = null;
        var isCompressed = false;
        var body = ByteString.Empty;
        var metrics = ImmutableArray.CreateBuilder<SparkplugMetric>();
        foreach (var tag in ReadTags(input))
        {
            switch (tag)
            {
                case PayloadTimestamp:
                    time = ReadTime(input);
                    break;
                case PayloadMetric:
                    metrics.Add(ReadMetric(ReadNested(input), depth: 0));
                    break;
                case PayloadSeq:
                    seq = input.ReadUInt64();
                    break;
                case PayloadUuid:
                    isCompressed = input.ReadString() == CompressedUuid;
                    break;
                case PayloadBody:
                    body = input.ReadBytes();
                    break;
                default:
                    input.SkipLastField();
                    break;
            }
        }

        if (isCompressed && mayBeCompressed)
        {
            var inner = ReadPayload(new CodedInputStream(CompressedBody.Inflate(body.ToByteArray())), mayBeCompressed: false);
            return inner with { Seq = inner.Seq ?? seq };
        }

        return new SparkplugPayload(time, seq, metrics.DrainToImmutable());
    }

    private SparkplugMetric ReadMetric(CodedInputStream input, int depth)
    {
        metricCount++;
        if (metricCount > SparkplugLimits.MaxMetrics)
        {
            throw new InputException($"the message holds more than the limit of {SparkplugLimits.MaxMetrics} metrics");
        }

        var metric = new SparkplugMetric();
        foreach (var tag in ReadTags(input))
        {
            ReadMetricField(input, tag, metric, depth);
        }

        return metric;
    }

    private void ReadMetricField(CodedInputStream input, uint tag, SparkplugMetric metric, int depth)
    {
        switch (tag)
        {
            case MetricName:
                metric.Name = ReadName(input) is { Length: > 0 } name ? name : null;
                break;
            case MetricAlias:
                metric.Alias = input.ReadUInt64();
                break;
            case MetricTimestamp:
                metric.Time = ReadTime(input);
                break;
            case MetricDatatype:
                metric.Type = (MetricType)input.ReadUInt32();
                break;
            case MetricIsHistorical:
                metric.IsHistorical = input.ReadBool();
                break;
            case MetricIsNull:
                metric.IsNull = input.ReadBool();
                break;
            case MetricProperties:
                ReadProperties(ReadNested(input), metric);
                break;
            case MetricInt or MetricLong:
                metric.Integer = input.ReadUInt64();
                break;
            case MetricFloat:
                metric.Plain = MetricValues.FromSingle(input.ReadFloat());
                break;
            case MetricDouble:
                metric.Plain = RawValue.FromNumber(input.ReadDouble());
                break;
            case MetricBoolean:
                metric.Plain = RawValue.FromFlag(input.ReadBool());
                break;
            case MetricString:
                metric.Plain = RawValue.FromText(input.ReadString());
                break;
            case MetricBytes:
                metric.Bytes = input.ReadBytes().ToByteArray();
                break;
            case MetricTemplate:
                metric.Members = ReadTemplate(ReadNested(input), depth + 1);
                break;
            default:
                metric.HasOtherValue |= tag == MetricDataSet;
                input.SkipLastField();
                break;
        }
    }

    private ImmutableArray<SparkplugMetric> ReadTemplate(CodedInputStream input, int depth)
    {
        if (depth > SparkplugLimits.MaxTemplateDepth)
        {
            throw new InputException($"templates nest more deeply than the limit of {SparkplugLimits.MaxTemplateDepth}");
        }

        var isDefinition = false;
        var members = ImmutableArray.CreateBuilder<SparkplugMetric>();
        foreach (var tag in ReadTags(input))
        {
            switch (tag)
            {
                case TemplateMetric:
                    members.Add(ReadMetric(ReadNested(input), depth));
                    break;
                case TemplateIsDefinition:
                    isDefinition = input.ReadBool();
                    break;
                default:
                    input.SkipLastField();
                    break;
            }
        }

        return isDefinition ? [] : members.DrainToImmutable();
    }
}
