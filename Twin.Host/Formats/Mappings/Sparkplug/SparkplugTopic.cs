namespace Twin.Host.Formats.Mappings.Sparkplug;

/// <summary>The kinds of message that an edge node publishes (Sparkplug 3.0, chapter 4). N is the node, and D a device.</summary>
internal enum SparkplugVerb
{
    NBirth,
    NData,
    NDeath,
    DBirth,
    DData,
    DDeath,
}

/// <summary><c>spBv1.0/group/VERB/edge-node</c>, with <c>/device</c> after it for a device's messages.</summary>
/// <param name="Device">Empty for the node's own messages.</param>
internal readonly record struct SparkplugTopic(string Group, SparkplugVerb Verb, string Edge, string Device)
{
    public const string Namespace = "spBv1.0";

    /// <summary>Names the edge node among those of all groups.</summary>
    public string NodeKey => $"{Group}/{Edge}";

    /// <returns>Null for any other topic, such as a command's or a host's <c>STATE</c>.</returns>
    public static SparkplugTopic? Parse(string topic) => topic.Split('/') switch
    {
        [Namespace, var group, ['N', ..] verb, var edge] when ParseVerb(verb) is { } known => new(group, known, edge, ""),
        [Namespace, var group, ['D', ..] verb, var edge, not "" and var device] when ParseVerb(verb) is { } known =>
            new(group, known, edge, device),
        _ => null,
    };

    public static SparkplugVerb? ParseVerb(string level) => level switch
    {
        "NBIRTH" => SparkplugVerb.NBirth,
        "NDATA" => SparkplugVerb.NData,
        "NDEATH" => SparkplugVerb.NDeath,
        "DBIRTH" => SparkplugVerb.DBirth,
        "DDATA" => SparkplugVerb.DData,
        "DDEATH" => SparkplugVerb.DDeath,
        _ => null,
    };

    /// <summary>The topic of the same node or device with another verb.</summary>
    public string WithVerb(string verb) =>
        Device is "" ? $"{Namespace}/{Group}/{verb}/{Edge}" : $"{Namespace}/{Group}/{verb}/{Edge}/{Device}";
}
