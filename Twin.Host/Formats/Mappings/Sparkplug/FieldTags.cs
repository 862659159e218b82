namespace Twin.Host.Formats.Mappings.Sparkplug;

/// <summary>
/// The fields of a Sparkplug B payload that are read or written, from the specification's schema (3.0, chapter 6). A tag is the
/// field's number times 8, plus its wire type.
/// </summary>
internal static class FieldTags
{
    public const uint PayloadTimestamp = (1 * 8) + Varint;
    public const uint PayloadMetric = (2 * 8) + Delimited;
    public const uint PayloadSeq = (3 * 8) + Varint;
    public const uint PayloadUuid = (4 * 8) + Delimited;
    public const uint PayloadBody = (5 * 8) + Delimited;

    public const uint MetricName = (1 * 8) + Delimited;
    public const uint MetricAlias = (2 * 8) + Varint;
    public const uint MetricTimestamp = (3 * 8) + Varint;
    public const uint MetricDatatype = (4 * 8) + Varint;
    public const uint MetricIsHistorical = (5 * 8) + Varint;
    public const uint MetricIsNull = (7 * 8) + Varint;
    public const uint MetricProperties = (9 * 8) + Delimited;
    public const uint MetricInt = (10 * 8) + Varint;
    public const uint MetricLong = (11 * 8) + Varint;
    public const uint MetricFloat = (12 * 8) + FourBytes;
    public const uint MetricDouble = (13 * 8) + EightBytes;
    public const uint MetricBoolean = (14 * 8) + Varint;
    public const uint MetricString = (15 * 8) + Delimited;
    public const uint MetricBytes = (16 * 8) + Delimited;
    public const uint MetricDataSet = (17 * 8) + Delimited;
    public const uint MetricTemplate = (18 * 8) + Delimited;

    public const uint TemplateMetric = (2 * 8) + Delimited;
    public const uint TemplateIsDefinition = (5 * 8) + Varint;

    public const uint PropertyKey = (1 * 8) + Delimited;
    public const uint PropertyValue = (2 * 8) + Delimited;
    public const uint PropertyInt = (3 * 8) + Varint;
    public const uint PropertyLong = (4 * 8) + Varint;
    public const uint PropertyString = (8 * 8) + Delimited;

    private const uint Varint = 0;
    private const uint EightBytes = 1;
    private const uint Delimited = 2;
    private const uint FourBytes = 5;
}
