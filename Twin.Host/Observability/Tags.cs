namespace Twin.Host.Observability;

/// <summary>The attributes of spans and the labels of metrics. Users' queries and alerts depend on them.</summary>
internal static class Tags
{
    // Attributes of spans.
    public const string Unit = "twin.unit";
    public const string Chip = "twin.chip";
    public const string Channel = "twin.channel";
    public const string VirtualTime = "twin.virtual_time";
    public const string Seq = "twin.seq";
    public const string Description = "twin.description";
    public const string CommandId = "twin.command.id";
    public const string CountedSeconds = "twin.counted_time";
    public const string SpanProtection = "twin.protection";
    public const string Selected = "twin.selected";
    public const string MessagingSystem = "messaging.system";
    public const string Topic = "messaging.destination.name";

    // Labels of metrics. A command's span has "via" too.
    public const string Via = "via";
    public const string Reason = "reason";
    public const string Cause = "cause";
    public const string Health = "health";
    public const string Protection = "protection";
    public const string EventType = "type";
    public const string Queue = "queue";
    public const string Place = "place";
    public const string Kind = "kind";
}
