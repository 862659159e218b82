using Google.Protobuf;

namespace Twin.Host.Formats.Mappings.Sparkplug;

/// <summary>The command that has an edge node publish its births again (Sparkplug 3.0, chapter 5, "Commands").</summary>
internal static class RebirthRequest
{
    /// <summary>It has a time and one metric, named and not aliased. A command must have no <c>seq</c>.</summary>
    public static byte[] Encode(DateTime now)
    {
        var milliseconds = (ulong)(now - DateTime.UnixEpoch).TotalMilliseconds;
        var metric = Write(output =>
        {
            output.WriteTag(FieldTags.MetricName);
            output.WriteString("Node Control/Rebirth");
            output.WriteTag(FieldTags.MetricTimestamp);
            output.WriteUInt64(milliseconds);
            output.WriteTag(FieldTags.MetricDatatype);
            output.WriteUInt32((uint)MetricType.Boolean);
            output.WriteTag(FieldTags.MetricBoolean);
            output.WriteBool(true);
        });
        return Write(output =>
        {
            output.WriteTag(FieldTags.PayloadTimestamp);
            output.WriteUInt64(milliseconds);
            output.WriteTag(FieldTags.PayloadMetric);
            output.WriteBytes(ByteString.CopyFrom(metric));
        });
    }

    private static byte[] Write(Action<CodedOutputStream> writeFields)
    {
        using var bytes = new MemoryStream();
        using var output = new CodedOutputStream(bytes, leaveOpen: true);
        writeFields(output);
        output.Flush();
        return bytes.ToArray();
    }
}
