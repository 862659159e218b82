using System.Globalization;
using System.Text;

namespace Twin.Host.Formats.Mappings.Decoders;

/// <summary>Parses Influx line protocol, as InfluxDB's "Line protocol" reference gives it. A bad line spoils no other.</summary>
internal sealed class InfluxParser
{
    private const char LineEnd = '\n';

    private readonly string text;
    private int position;

    private InfluxParser(string text) => this.text = text;

    private char Current => position < text.Length ? text[position] : LineEnd;

    private char Next => position + 1 < text.Length ? text[position + 1] : LineEnd;

    /// <summary>The lines of a payload, without its blank lines and comments.</summary>
    public static IEnumerable<InfluxLine> Parse(ReadOnlySpan<byte> payload)
    {
        var text = Encoding.UTF8.GetString(Document.SkipByteOrderMark(payload).TrimEnd((byte)0));
        return new InfluxParser(text.Replace("\r\n", "\n")).ReadLines();
    }

    /// <summary>What is neither a truth value nor a number stays text, so that a <c>NaN</c> costs only its own field.</summary>
    private static RawValue ParseBareValue(string word)
    {
        switch (word)
        {
            case "t" or "T" or "true" or "True" or "TRUE":
                return RawValue.FromFlag(true);
            case "f" or "F" or "false" or "False" or "FALSE":
                return RawValue.FromFlag(false);
        }

        // 23500i is a signed integer, and 23500u an unsigned one.
        var digits = word is [.., >= '0' and <= '9', 'i' or 'u'] ? word[..^1] : word;
        var isNumber = double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out var number);
        return isNumber ? RawValue.FromNumber(number) : RawValue.FromText(word);
    }

    private IEnumerable<InfluxLine> ReadLines()
    {
        var count = 0;
        while (position < text.Length)
        {
            SkipBlanks();
            if (Current is not (LineEnd or '#'))
            {
                count++;
                var line = new InfluxLine(count);
                line.Problem = ReadTags(line) ?? ReadFields(line) ?? ReadTimestamp(line);
                yield return line;
            }

            while (Current != LineEnd)
            {
                position++;
            }

            position++;
        }
    }

    /// <returns>The mistake, if there is one. So do the other two parts of a line.</returns>
    private string? ReadTags(InfluxLine line)
    {
        line.Measurement = ReadName(endsAt: ", ");
        if (line.Measurement is "")
        {
            return "it has no measurement";
        }

        while (Skip(','))
        {
            var key = ReadName(endsAt: ",= ");
            var hasValue = Skip('=');
            var value = ReadName(endsAt: ", ");
            if (!hasValue || key is "" || value is "")
            {
                return "a tag is not written as key=value";
            }

            line.Tags.Add((key, value));
        }

        SkipBlanks();
        return null;
    }

    private string? ReadFields(InfluxLine line)
    {
        do
        {
            var key = ReadName(endsAt: ",= ");
            var hasValue = Skip('=');
            if (!hasValue || key is "")
            {
                return "a field is not written as key=value";
            }

            if (Current != '"')
            {
                line.Fields.Add((key, ParseBareValue(ReadName(endsAt: ", "))));
            }
            else if (ReadString() is { } value)
            {
                line.Fields.Add((key, RawValue.FromText(value)));
            }
            else
            {
                return "a string has no closing quote";
            }
        }
        while (Skip(','));

        return null;
    }

    private string? ReadTimestamp(InfluxLine line)
    {
        SkipBlanks();
        var word = ReadName(endsAt: " \t\r");
        SkipBlanks();
        if (Current != LineEnd || word.TrimStart('-').AsSpan().ContainsAnyExceptInRange('0', '9'))
        {
            return "what follows its fields is not a timestamp";
        }

        line.Timestamp = word is "" ? null : word;
        return null;
    }

    /// <summary>A backslash escapes a comma, an equals sign or a space. Before anything else it stands for itself.</summary>
    private string ReadName(string endsAt)
    {
        var start = position;
        var hasEscapes = false;
        while (Current != LineEnd && !endsAt.Contains(Current))
        {
            var isEscape = Current == '\\' && Next is ',' or '=' or ' ';
            hasEscapes |= isEscape;
            position += isEscape ? 2 : 1;
        }

        var name = text[start..position];
        return hasEscapes ? name.Replace(@"\,", ",").Replace(@"\=", "=").Replace(@"\ ", " ") : name;
    }

    /// <summary>A string may hold line ends, and escapes its quotes and backslashes. Null if it never ends.</summary>
    private string? ReadString()
    {
        var opening = position;
        var value = new StringBuilder();
        for (position++; position < text.Length; position++)
        {
            if (Current == '"')
            {
                position++;
                return value.ToString();
            }

            if (Current == '\\' && Next is '"' or '\\')
            {
                position++;
            }

            value.Append(Current);
        }

        // The lines after this one may be sound.
        position = opening;
        return null;
    }

    private bool Skip(char mark)
    {
        if (Current != mark)
        {
            return false;
        }

        position++;
        return true;
    }

    private void SkipBlanks()
    {
        while (Current is ' ' or '\t' or '\r')
        {
            position++;
        }
    }
}
