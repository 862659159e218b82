using System.Text;

namespace Twin.Host.Parsing.Tables;

/// <summary>Streams a text file's lines, whatever its encoding and line ends.</summary>
internal static class TextLines
{
    public const int MaxLineLength = 256 * 1024;

    /// <exception cref="InputException">The file is missing, is not text, or has a line past the limit.</exception>
    public static IEnumerable<string> Read(string path)
    {
        using var reader = Open(path);
        var buffer = new char[MaxLineLength + 2];
        var (start, end, number, ended) = (0, 0, 0L, false);
        while (start < end || !ended)
        {
            var length = buffer.AsSpan(start, end - start).IndexOfAny('\r', '\n');

            // A line end in the buffer's last place may be the first half of CR LF.
            if (!ended && (length < 0 || start + length == end - 1))
            {
                if (end - start == buffer.Length)
                {
                    throw new InputException($"{path}:{number + 1}: a line may hold at most {MaxLineLength} characters");
                }

                Array.Copy(buffer, start, buffer, 0, end - start);
                (start, end) = (0, end - start);
                var count = reader.ReadBlock(buffer, end, buffer.Length - end);
                (end, ended) = (end + count, count == 0);
                continue;
            }

            length = length < 0 ? end - start : length;
            number++;
            yield return new string(buffer, start, length).Trim('\uFEFF', '\u001A', '\0');
            start += length + (buffer.AsSpan(start + length, end - start - length).StartsWith("\r\n") ? 2 : 1);
        }
    }

    private static StreamReader Open(string path)
    {
        if (!File.Exists(path))
        {
            throw new InputException(
                $"{path}: {(Directory.Exists(path) ? "this is a folder, not a file" : "there is no such file")}");
        }

        // A logger may still have it open.
        var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        var head = new byte[64 * 1024];
        var length = stream.CanSeek ? stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false) : 0;
        if (!stream.CanSeek || EncodingOf(head.AsSpan(0, length)) is not { } encoding)
        {
            stream.Dispose();
            throw new InputException($"{path}: this is not a text file; save or export it as CSV");
        }

        stream.Position = 0;
        return new StreamReader(stream, encoding, detectEncodingFromByteOrderMarks: true, head.Length);
    }

    private static Encoding? EncodingOf(ReadOnlySpan<byte> head)
    {
        var (even, odd) = (0, 0);
        var text = head.TrimEnd((byte)0);
        for (var i = 0; i < text.Length; i++)
        {
            (even, odd) = text[i] != 0 ? (even, odd) : i % 2 == 0 ? (even + 1, odd) : (even, odd + 1);
        }

        return head switch
        {
            [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..] or [0, 0, 0xFE, 0xFF, ..] => Encoding.Unicode,
            _ when odd > (text.Length / 4) + (even * 8) => Encoding.Unicode,
            _ when even > (text.Length / 4) + (odd * 8) => Encoding.BigEndianUnicode,
            _ when even + odd > 0 || text.Length < head.Length / 2 => null,
            _ => Encoding.GetEncoding("utf-8", EncoderFallback.ReplacementFallback, new WesternFallback()),
        };
    }

    /// <summary>Reads what is not UTF-8 as Windows-1252, in which instruments write ° and µ.</summary>
    private sealed class WesternFallback : DecoderFallback
    {
        private static readonly Encoding Western = CodePagesEncodingProvider.Instance.GetEncoding(1252) ?? Encoding.Latin1;

        public override int MaxCharCount => 4;

        public override DecoderFallbackBuffer CreateFallbackBuffer() => new Letters();

        private sealed class Letters : DecoderFallbackBuffer
        {
            private string text = "";
            private int next;

            public override int Remaining => text.Length - next;

            public override bool Fallback(byte[] bytesUnknown, int index)
            {
                (text, next) = (Western.GetString(bytesUnknown), 0);
                return true;
            }

            public override char GetNextChar() => next < text.Length ? text[next++] : '\0';

            public override bool MovePrevious() => next > 0 && --next >= 0;
        }
    }
}
