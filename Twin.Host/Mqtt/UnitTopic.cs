namespace Twin.Host.Mqtt;

/// <summary>A topic <c>backlight/v1/units/{Unit}/{Leaf}</c>, taken apart.</summary>
/// <param name="Leaf">All that follows the unit, which may be several levels, as in <c>events/fail</c>.</param>
internal readonly record struct UnitTopic(string Unit, string Leaf)
{
    public const string Commands = "commands";
    public const string Replies = "replies";
    public const string State = "state";
    public const string Telemetry = "telemetry";

    private const string Prefix = Topics.Root + "units/";

    /// <summary>Takes a topic or a topic filter apart; null when it is not a unit's.</summary>
    public static UnitTopic? Parse(string topic)
    {
        if (!topic.StartsWith(Prefix, StringComparison.Ordinal))
        {
            return null;
        }

        var slashAfterUnit = topic.IndexOf('/', Prefix.Length);
        if (slashAfterUnit < 0)
        {
            return null;
        }

        return new UnitTopic(Unit: topic[Prefix.Length..slashAfterUnit], Leaf: topic[(slashAfterUnit + 1)..]);
    }

    /// <summary>The unit that a message on <c>units/+/state</c> is about.</summary>
    public static string ExtractUnit(string stateTopic) => stateTopic.Split('/')[^2];

    /// <summary>Where a command on <paramref name="topic"/> is answered; null when it is no topic for commands.</summary>
    public static string? ReplyTopicFor(string topic)
    {
        if (topic == Topics.FleetCommands)
        {
            return Topics.FleetReplies;
        }

        return Parse(topic) is { Leaf: Commands } commands ? Topics.Replies(commands.Unit) : null;
    }
}
