using System.Text;

namespace Twin.Host.Parsing.Tables;

/// <summary>Tells the encoding of a file that is streamed, from its first bytes.</summary>
internal static class TableEncoding
{
    /// <returns>Null for a file that is not text, such as a workbook or a scope's binary format.</returns>
    public static Encoding? Detect(ReadOnlySpan<byte> head)
    {
        // A byte-order mark of UTF-16 or UTF-32, as BenchLink and Excel's "Unicode text" write. StreamReader tells which.
        if (head is [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..] or [0, 0, 0xFE, 0xFF, ..])
        {
            return Encoding.Unicode;
        }

        // Zeros at the end are a logger's padding.
        var text = head.TrimEnd((byte)0);
        var evenZeros = CountZerosInAlternateBytes(text, firstIndex: 0);
        var oddZeros = CountZerosInAlternateBytes(text, firstIndex: 1);

        // In UTF-16, "12" is 31 00 32 00 (little-endian) or 00 31 00 32: many zeros, nearly all on one side.
        var manyZeros = text.Length / 4;
        const int WeightOfWrongSide = 8;
        if (oddZeros > manyZeros + (evenZeros * WeightOfWrongSide))
        {
            return Encoding.Unicode;
        }

        if (evenZeros > manyZeros + (oddZeros * WeightOfWrongSide))
        {
            return Encoding.BigEndianUnicode;
        }

        var isMostlyPadding = text.Length < head.Length / 2;
        if (evenZeros + oddZeros > 0 || isMostlyPadding)
        {
            return null;
        }

        return Encoding.GetEncoding("utf-8", EncoderFallback.ReplacementFallback, new Windows1252Fallback());
    }

    private static int CountZerosInAlternateBytes(ReadOnlySpan<byte> bytes, int firstIndex)
    {
        var zeros = 0;
        for (var i = firstIndex; i < bytes.Length; i += 2)
        {
            if (bytes[i] == 0)
            {
                zeros++;
            }
        }

        return zeros;
    }

    /// <summary>Reads what is not UTF-8 as Windows-1252, in which MegaSquirt's logs have <c>°F</c>, for one.</summary>
    private sealed class Windows1252Fallback : DecoderFallback
    {
        /// <summary>A broken UTF-8 sequence has at most four bytes, and each gives one character.</summary>
        public override int MaxCharCount => 4;

        public override DecoderFallbackBuffer CreateFallbackBuffer() => new Windows1252FallbackBuffer();
    }

    /// <summary>Hands the decoder the characters of one broken sequence.</summary>
    private sealed class Windows1252FallbackBuffer : DecoderFallbackBuffer
    {
        private string text = "";
        private int next;

        public override int Remaining => text.Length - next;

        public override bool Fallback(byte[] bytesUnknown, int index)
        {
            text = TextFile.Windows1252.GetString(bytesUnknown);
            next = 0;
            return true;
        }

        public override char GetNextChar()
        {
            if (Remaining == 0)
            {
                return '\0';
            }

            next++;
            return text[next - 1];
        }

        public override bool MovePrevious()
        {
            if (next == 0)
            {
                return false;
            }

            next--;
            return true;
        }
    }
}
