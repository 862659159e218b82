namespace Twin.Host.Formats.Mappings;

/// <summary>What a topic holds in the places of a pattern's <c>{unit}</c> and <c>{signal}</c>.</summary>
internal readonly record struct TopicMatch(string? Unit, string? Signal);

/// <summary>
/// An MQTT topic filter in which a level may hold <c>{unit}</c> or <c>{signal}</c>, alone or within other text:
/// <c>tele/rig_{unit}/SENSOR</c>.
/// </summary>
internal sealed class TopicPattern
{
    public const string UnitMark = "{unit}";
    public const string SignalMark = "{signal}";

    private const string AnyLevel = "+";
    private const string AnyRest = "#";

    private readonly int unitLevel;
    private readonly int signalLevel;

    private TopicPattern(string text)
    {
        Text = text;
        var levels = text.Split('/');
        Levels = [.. levels];
        unitLevel = Array.FindIndex(levels, level => level.Contains(UnitMark, StringComparison.Ordinal));
        signalLevel = Array.FindIndex(levels, level => level.Contains(SignalMark, StringComparison.Ordinal));
        Filter = string.Join('/', levels.Select((level, index) => index == unitLevel || index == signalLevel ? AnyLevel : level));
    }

    /// <summary>The topic on which any real unit may send the service's own payload.</summary>
    public static TopicPattern OwnTopic { get; } = new(Topics.Telemetry(UnitMark));

    public string Text { get; }

    public ImmutableArray<string> Levels { get; }

    /// <summary>What to subscribe to.</summary>
    public string Filter { get; }

    public bool HasUnit => unitLevel >= 0;

    public bool HasSignal => signalLevel >= 0;

    public static TopicPattern Read(DocumentNode node)
    {
        if (node is Mapping)
        {
            throw node.Error("put quotes round a topic that begins with a brace");
        }

        var pattern = new TopicPattern(node.ReadText(MappingLimits.MaxTopicLength).Trim());
        if (pattern.FindProblem() is { } problem)
        {
            throw node.Error(problem);
        }

        return pattern;
    }

    /// <summary>A pattern with no placeholders, for a filter that is known to be valid.</summary>
    public static TopicPattern FromFilter(string filter) => new(filter);

    /// <summary>Matches as MQTT 5, 4.7 says. Null if the topic does not match.</summary>
    public TopicMatch? Match(string topic)
    {
        // A filter that begins with a wildcard does not match the broker's own topics.
        if (topic.StartsWith('$') && Filter is ['+' or '#', ..])
        {
            return null;
        }

        var match = default(TopicMatch);
        var index = 0;
        foreach (var range in topic.AsSpan().Split('/'))
        {
            if (index == Levels.Length)
            {
                return null;
            }

            if (Levels[index] == AnyRest)
            {
                return match;
            }

            if (MatchLevel(index, topic.AsSpan(range), match) is not { } matched)
            {
                return null;
            }

            match = matched;
            index++;
        }

        // "a/#" matches "a" too.
        return index == Levels.Length || Levels[index] == AnyRest ? match : null;
    }

    /// <summary>What a level holds in a mark's place; null if the text round the mark differs.</summary>
    private static string? Extract(string level, string mark, ReadOnlySpan<char> text)
    {
        var start = level.IndexOf(mark, StringComparison.Ordinal);
        var after = level.AsSpan(start + mark.Length);
        var fits = text.Length >= start + after.Length && text.StartsWith(level.AsSpan(0, start)) && text.EndsWith(after);
        return fits ? text[start..^after.Length].ToString() : null;
    }

    private TopicMatch? MatchLevel(int index, ReadOnlySpan<char> text, TopicMatch soFar)
    {
        var level = Levels[index];
        if (index == unitLevel)
        {
            return Extract(level, UnitMark, text) is { } unit ? soFar with { Unit = unit } : null;
        }

        if (index == signalLevel)
        {
            return Extract(level, SignalMark, text) is { } signal ? soFar with { Signal = signal } : null;
        }

        return level == AnyLevel || text.SequenceEqual(level) ? soFar : null;
    }

    private string? FindProblem()
    {
        if (Text is "" || Text.Any(char.IsControl))
        {
            return "a topic is not empty, and holds no control character";
        }

        if (Text.AsSpan().Count(UnitMark) > 1 || Text.AsSpan().Count(SignalMark) > 1 || (HasUnit && unitLevel == signalLevel))
        {
            return $"{UnitMark} and {SignalMark} may each stand once, and in different levels";
        }

        if (Text.Replace(UnitMark, "").Replace(SignalMark, "").AsSpan().ContainsAny('{', '}'))
        {
            return $"the placeholders of a topic are {UnitMark} and {SignalMark}";
        }

        if (Levels.Any(level => level.Length > 1 && level.AsSpan().ContainsAny('+', '#')) || Levels[..^1].Contains(AnyRest))
        {
            return "+ and # each stand for a whole level, and # must be the last";
        }

        if (Text.StartsWith("$share/", StringComparison.Ordinal))
        {
            return "a shared subscription will not do: every node must hear every message";
        }

        if (Text.StartsWith(Topics.Root, StringComparison.Ordinal) && Text != OwnTopic.Text)
        {
            return $"the topics under {Topics.Root} are the service's; only {OwnTopic.Text} can be mapped";
        }

        return null;
    }
}
