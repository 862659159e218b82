using System.Text.RegularExpressions;
using Twin.Host.Formats.Mappings.Sparkplug;

namespace Twin.Host.Formats.Mappings.Suggestions;

/// <summary>Guesses which levels of a topic name the unit and the signal.</summary>
internal static partial class TopicGuess
{
    /// <summary>The level that names a bare value: the last, or the one before ESPHome's <c>state</c>.</summary>
    public static int FindSignalLevel(string topic)
    {
        var levels = topic.Split('/');
        return levels is [_, .., "state" or "value"] ? levels.Length - 2 : levels.Length - 1;
    }

    /// <summary>The topic as a pattern. It has no <c>{unit}</c> if no level looks like a unit's id.</summary>
    /// <param name="idInPayload">What the payload seems to call its unit. If no level is that, the payload is to name it.</param>
    public static string ToPattern(string topic, bool hasSignal, string? idInPayload)
    {
        if (TopicPattern.OwnTopic.Match(topic) is not null)
        {
            return TopicPattern.OwnTopic.Text;
        }

        var levels = topic.Split('/');
        if (hasSignal)
        {
            levels[FindSignalLevel(topic)] = TopicPattern.SignalMark;
        }

        var candidates = levels.Where(level => UnitId.IsValid(level) && !CommonLevel().IsMatch(level)).ToList();
        var unit = idInPayload ?? candidates.FindLast(level => level.Any(char.IsAsciiDigit)) ?? candidates.FirstOrDefault();
        var index = Array.IndexOf(levels, unit);
        if (index >= 0)
        {
            levels[index] = TopicPattern.UnitMark;
        }

        return string.Join('/', levels);
    }

    /// <summary>The unit is the device, or the edge node if the message is the node's own.</summary>
    public static string ToSparkplugPattern(string? topic) => SparkplugTopic.Parse(topic ?? "") switch
    {
        { Device: "" } node => $"{SparkplugTopic.Namespace}/{node.Group}/+/{TopicPattern.UnitMark}",
        var device => $"{SparkplugTopic.Namespace}/{device?.Group ?? "+"}/+/+/{TopicPattern.UnitMark}",
    };

    // The words of the usual firmwares' topics, a version, and the part numbers of common sensors.
    [GeneratedRegex(
        "^(v[0-9]+|tele|stat|telegraf|senml|homie|esphome|zigbee2mqtt|shellies|(binary_)?sensors?|state|status|result|telemetry"
        + "|devices?|units?|things?|me|data|json|metrics|events?|up|backlights?|ina[0-9]{3,4}|ds18b20|ads1[01]15)$",
        RegexOptions.IgnoreCase)]
    private static partial Regex CommonLevel();
}
