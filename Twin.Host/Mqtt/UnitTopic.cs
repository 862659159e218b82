namespace Twin.Host.Mqtt;

/// <summary>A topic <c>backlight/v1/units/{Unit}/{Leaf}</c>, taken apart.</summary>
internal readonly record struct UnitTopic(string Unit, string Leaf)
{
    public const string Commands = "commands";
    public const string Replies = "replies";
    public const string State = "state";
    public const string Telemetry = "telemetry";

    private const string Prefix = Topics.Root + "units/";

    public static UnitTopic? Of(string topic) =>
        topic.StartsWith(Prefix, StringComparison.Ordinal) && topic.IndexOf('/', Prefix.Length) is >= 0 and var slash
            ? new UnitTopic(topic[Prefix.Length..slash], topic[(slash + 1)..])
            : null;

    /// <summary>Where a command on <paramref name="topic"/> is answered; null when it is no topic for commands.</summary>
    public static string? RepliesTo(string topic) =>
        topic == Topics.FleetCommands ? Topics.FleetReplies
        : Of(topic) is { Leaf: Commands } own ? Topics.Replies(own.Unit)
        : null;
}
