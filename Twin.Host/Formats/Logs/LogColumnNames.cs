using System.Text.RegularExpressions;
using Twin.Actors.Chips;
using Twin.Actors.Mirrors.Divergence;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Logs;

/// <summary>Finds the field of a sample that a log's column stands for, by its own name or by an engineer's short one.</summary>
internal static class LogColumnNames
{
    /// <summary>The fields of a sample, other than its time and its channels.</summary>
    private static readonly string[] Fields =
    [
        "unit", "vcc", "en", "pwm", "pwm.frequency", "pwm.duty", "ambient", "sync", "vdac", "vref",
        .. Signals.OfUnit.Select(signal => signal.Key),
    ];

    /// <summary>The field for a column's name, or for the label of a scanner's channel; null for none.</summary>
    public static string? FindField(TableColumn column) =>
        FindField(column.Key) ?? FindField(TableColumn.ToKey(column.Label)) ?? FindField(TableColumn.ToKey(column.Channel));

    /// <summary>The field for a vaguer name. It counts only with the right unit, and where no other column has it.</summary>
    public static string? GuessField(TableColumn column)
    {
        var key = column.Label is "" ? column.Key : TableColumn.ToKey(column.Label);
        return (key, column.Unit?.Dimension) switch
        {
            ("air", Dimension.Celsius) => "ambient",
            ("rail" or "ledrail", Dimension.Volts) => "vout",
            _ => null,
        };
    }

    /// <summary>The field for a column's <see cref="TableColumn.Key"/>; null for none.</summary>
    public static string? FindField(string key)
    {
        // A recording of states that was flattened into a table has "inputs.vcc".
        const string InputsPrefix = "inputs";
        if (key.StartsWith(InputsPrefix, StringComparison.Ordinal))
        {
            return FindField(key[InputsPrefix.Length..]);
        }

        return key switch
        {
            "vin" or "supply" => "vcc",
            "enable" or "stb" => "en",
            "duty" or "dutycycle" => "pwm.duty",
            "frequency" or "pwmfreq" => "pwm.frequency",
            "ta" or "tamb" or "temp" or "temperature" => "ambient",
            _ => FindChannelField(key) ?? Array.Find(Fields, field => TableColumn.ToKey(field) == key),
        };
    }

    private static string? FindChannelField(string key)
    {
        foreach (var signal in Signals.OfChannel)
        {
            if (Regex.Match(key, BuildPattern(signal)) is { Success: true } name)
            {
                return $"channels.{int.Parse(name.Groups["n"].Value)}.{signal.Key}";
            }
        }

        return null;
    }

    private static string BuildPattern(ChannelSignal signal)
    {
        const string Number = "(?<n>[0-9]{1,2})";

        // channels.1.current, ch1_i, led1_voltage
        var channelFirst = $"(channels?|ch|led){Number}({string.Join('|', signal.WordsAfterChannel)})";

        // ILED1, current_ch1, and BD9421's BS1
        var wordFirst = $"({string.Join('|', signal.WordsBeforeChannel)})(ch|channel)?{Number}";

        // A header may leave its unit unbracketed, as in i1_a.
        var unitLetter = signal.Dimension == Dimension.Amperes ? "a" : "v";
        return $"^({channelFirst}|{wordFirst}){unitLetter}?$";
    }
}
