using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Twin.Host.Notifications;

/// <summary>Writes alarms as the <c>text</c> that Slack and Mattermost take: a line for each, or for each group.</summary>
internal static partial class ChatText
{
    /// <summary>Slack advises at most 4,000 characters, and Mattermost splits a longer post.</summary>
    public const int MaxLength = 3500;

    /// <summary>More alarms than this, of one name, status and severity, share a line.</summary>
    private const int MaxListed = 5;

    private const int MaxLabelsShown = 4;
    private const int MaxQuotedLength = 120;
    private const string ZeroWidthSpace = "\u200B";

    public static byte[] Write(IEnumerable<AlarmNews> news) => TwinJson.ToUtf8(new ChatMessage(Compose(news)));

    public static string Compose(IEnumerable<AlarmNews> news)
    {
        // Lines are grouped, so their order cannot say what came last. An alarm that has already cleared is told only as that.
        var latest = news.Select(item => item.Alarm).GroupBy(alarm => alarm.Id).Select(history => history.Last());
        var groups = latest.GroupBy(alarm => (alarm.Status, alarm.Severity, alarm.Name))
            .OrderBy(group => group.Key.Status)
            .ThenByDescending(group => group.Key.Severity);

        var text = new StringBuilder();
        var leftOutCount = 0;
        foreach (var alarms in groups.SelectMany(SplitIntoLines))
        {
            var line = alarms is [var only] ? DescribeOne(only) : DescribeMany(alarms);
            if (text.Length + line.Length < MaxLength)
            {
                text.Append(line).Append('\n');
            }
            else
            {
                leftOutCount += alarms.Length;
            }
        }

        return leftOutCount > 0 ? $"{text}And {leftOutCount:N0} more." : text.ToString().TrimEnd();
    }

    /// <summary>
    /// Makes users' text inert. In a code span neither program reads markup. Slack reads &lt;...&gt; even there, so its three
    /// control characters are escaped, and a zero-width space breaks whatever could be found as a mention or a link.
    /// </summary>
    public static string Quote(string text)
    {
        var runes = text.EnumerateRunes().ToList();
        var shown = string.Concat(runes.Take(MaxQuotedLength).Select(MakePrintable));
        var escaped = LinkOrMention().Replace(shown, $"$0{ZeroWidthSpace}")
            .Replace("&", "&amp;", StringComparison.Ordinal)
            .Replace("<", "&lt;", StringComparison.Ordinal)
            .Replace(">", "&gt;", StringComparison.Ordinal);
        return runes.Count > MaxQuotedLength ? $"`{escaped}…`" : $"`{escaped}`";
    }

    private static IEnumerable<UnitAlarm[]> SplitIntoLines(IEnumerable<UnitAlarm> group)
    {
        UnitAlarm[] alarms = [.. group];
        return alarms.Length > MaxListed ? [alarms] : alarms.Chunk(1);
    }

    private static string DescribeOne(UnitAlarm alarm)
    {
        var labels = alarm.Labels.Take(MaxLabelsShown).Select(label => Quote($"{label.Key}={label.Value}"));
        var place = alarm.Labels.IsEmpty ? "" : $" ({string.Join(", ", labels)})";
        return $"{DescribeKind(alarm)} on {Quote(alarm.Unit)}{place}: {Quote(alarm.Message)}";
    }

    private static string DescribeMany(UnitAlarm[] alarms)
    {
        var units = alarms.Select(alarm => alarm.Unit).Distinct().ToList();
        var listed = string.Join(", ", units.Take(MaxListed).Select(Quote));
        var rest = units.Count > MaxListed ? $" and {units.Count - MaxListed:N0} more" : "";
        var count = units.Count == 1 ? $"1 unit, {alarms.Length:N0} times" : $"{units.Count:N0} units";
        var commonest = alarms.CountBy(alarm => alarm.Message).MaxBy(message => message.Value);
        var lead = commonest.Value == alarms.Length ? ":" : ", such as";
        return $"{DescribeKind(alarms[0])} on {count} ({listed}{rest}){lead} {Quote(commonest.Key)}";
    }

    private static string DescribeKind(UnitAlarm alarm)
    {
        var word = alarm.Status == AlarmStatus.Cleared ? alarm.Status.ToString() : alarm.Severity.ToString();
        return $"{word}: {Quote(alarm.Name)}";
    }

    /// <summary>A backtick or a line break would end the code span, and a format character can turn the line around.</summary>
    private static string MakePrintable(Rune rune)
    {
        if (rune.Value == '`')
        {
            return "'";
        }

        var isInvisible = Rune.GetUnicodeCategory(rune) is UnicodeCategory.Control or UnicodeCategory.Format;
        return isInvisible || Rune.IsWhiteSpace(rune) ? " " : rune.ToString();
    }

    /// <summary>The character after which a break goes: @name, scheme://, [text](link), or a dot that is no signal's.</summary>
    [GeneratedRegex(@"@|:(?=//)|\](?=\()|\.(?!vpin\b|current\b|status\b|duty\b|frequency\b)(?=\p{L}{2})")]
    private static partial Regex LinkOrMention();

    /// <summary>The body of an incoming webhook.</summary>
    private sealed record ChatMessage(string Text);
}
