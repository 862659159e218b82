using System.Buffers;
using System.Text;

namespace Twin.Host.Formats.Payloads;

/// <summary>Mends what firmware gets wrong when it prints JSON by hand.</summary>
internal static class LenientJson
{
    /// <summary>What C, Python, JavaScript and Arduino print for a number that is none, without its sign.</summary>
    private static readonly string[] NonNumbers = ["nan", "inf", "infinity", "ovf"];

    /// <summary>Most of a sample is digits and punctuation, which start neither a string nor a word.</summary>
    private static readonly SearchValues<byte> PlainBytes = SearchValues.Create("0123456789.,:{}[] "u8);

    /// <summary>Drops a byte order mark and trailing NULs, and puts a bare <c>NaN</c> or <c>-inf</c> in quotes.</summary>
    /// <returns>The same bytes, unless something had to be quoted.</returns>
    public static ReadOnlySpan<byte> Repair(ReadOnlySpan<byte> utf8)
    {
        var json = Document.SkipByteOrderMark(utf8).TrimEnd("\0 \t\r\n"u8);
        ArrayBufferWriter<byte>? repaired = null;
        var copied = 0;
        var index = 0;
        while (json[index..].IndexOfAnyExcept(PlainBytes) is var skipped and >= 0)
        {
            index += skipped;
            var length = MeasureToken(json[index..]);
            var token = json.Slice(index, length);
            if (IsNonNumber(token))
            {
                repaired ??= new ArrayBufferWriter<byte>(json.Length);
                repaired.Write(json[copied..index]);
                repaired.Write("\""u8);
                repaired.Write(token);
                repaired.Write("\""u8);
                copied = index + length;
            }

            index += length;
        }

        if (repaired is null)
        {
            return json;
        }

        repaired.Write(json[copied..]);
        return repaired.WrittenSpan;
    }

    /// <summary>The length of the string or the signed word at the start; 1 for anything else.</summary>
    private static int MeasureToken(ReadOnlySpan<byte> json)
    {
        var length = 1;
        if (json[0] == '"')
        {
            while (length < json.Length && json[length] != '"')
            {
                length += json[length] == '\\' ? 2 : 1;
            }

            return Math.Min(length + 1, json.Length);
        }

        var startsWord = json[0] is (byte)'-' or (byte)'+' || char.IsAsciiLetter((char)json[0]);
        while (startsWord && length < json.Length && char.IsAsciiLetter((char)json[length]))
        {
            length++;
        }

        return length;
    }

    private static bool IsNonNumber(ReadOnlySpan<byte> token)
    {
        if (token.Length == 1 || token[0] == '"')
        {
            return false;
        }

        var word = token.TrimStart("+-"u8);
        foreach (var known in NonNumbers)
        {
            if (Ascii.EqualsIgnoreCase(word, known))
            {
                return true;
            }
        }

        return false;
    }
}
