using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;

namespace Twin.Actors.Parsing.Documents;

/// <summary>Reads a small text file whole, in whichever encoding an editor saved it.</summary>
internal static partial class TextFile
{
    /// <summary>Takes the place of text in an unknown encoding.</summary>
    public const char Unreadable = '\uFFFC';

    public const char ByteOrderMark = '\uFEFF';

    /// <summary>Ctrl-Z, with which DOS programs end a file.</summary>
    public const char DosEndOfFile = '\u001A';

    private const int MaxPathShown = 300;
    private const int BytesPerMebibyte = 1024 * 1024;

    /// <summary>The code page in which western Windows programs and instruments write ° and µ.</summary>
    public static Encoding Windows1252 { get; } = CodePagesEncodingProvider.Instance.GetEncoding(1252) ?? Encoding.Latin1;

    public static string Read(string path, int maxBytes)
    {
        if (!File.Exists(path))
        {
            var cause = Directory.Exists(path) ? "this is a folder" : "no such file";
            throw new InputException($"{Spelling.Printable(path, MaxPathShown)}: {cause}");
        }

        var text = Decode(ReadBytes(path, maxBytes)).TrimStart(ByteOrderMark).TrimEnd('\0', DosEndOfFile);
        if (text.Contains('\0'))
        {
            throw new InputException($"{path}: this is not a text file; YAML or JSON is needed");
        }

        return text;
    }

    public static InputException TooLargeError(string name, int maxBytes) =>
        new($"{name}: larger than the limit of {maxBytes / BytesPerMebibyte} MiB");

    /// <summary>A pipe or a device has no length, so the limit is checked while reading.</summary>
    private static ReadOnlySpan<byte> ReadBytes(string path, int maxBytes)
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        using var bytes = new MemoryStream();
        Span<byte> block = stackalloc byte[8192];
        var count = file.Read(block);
        while (count > 0)
        {
            if (bytes.Length + count > maxBytes)
            {
                throw TooLargeError(path, maxBytes);
            }

            bytes.Write(block[..count]);
            count = file.Read(block);
        }

        return bytes.GetBuffer().AsSpan(0, (int)bytes.Length);
    }

    private static string Decode(ReadOnlySpan<byte> bytes)
    {
        if (DetectWideEncoding(bytes) is { } encoding)
        {
            return encoding.GetString(bytes);
        }

        if (Utf8.IsValid(bytes))
        {
            return Encoding.UTF8.GetString(bytes);
        }

        // A file that several editors saved may mix encodings, so each run of bytes beyond ASCII is decoded separately. Latin-1
        // turns each byte into one character and back.
        var oneCharacterPerByte = Encoding.Latin1.GetString(bytes);
        return BeyondAscii().Replace(oneCharacterPerByte, run => DecodeRun(Encoding.Latin1.GetBytes(run.Value)));
    }

    /// <summary>
    /// Detects UTF-16 and UTF-32 by a byte-order mark, or by the zero bytes of a first ASCII character (YAML 1.2, section 5.2).
    /// Windows PowerShell's <c>&gt;</c> writes UTF-16, for example.
    /// </summary>
    private static Encoding? DetectWideEncoding(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF, ..] or [0, 0, 0, not 0, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
        [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
        _ => null,
    };

    private static string DecodeRun(byte[] run)
    {
        if (Utf8.IsValid(run))
        {
            return Encoding.UTF8.GetString(run);
        }

        // Western text has a sign or an accent here and there: "2.2 µF". A longer run is another script, such as Shift JIS.
        if (run.Length <= 2 && run.All(IsUsualInWindows1252))
        {
            return Windows1252.GetString(run);
        }

        return Unreadable.ToString();
    }

    private static bool IsUsualInWindows1252(byte code)
    {
        const byte Euro = 0x80;
        const byte Ellipsis = 0x85;
        var isLatin1 = code >= 0xA0;
        var isQuoteBulletOrDash = code is >= 0x91 and <= 0x97;
        return isLatin1 || isQuoteBulletOrDash || code is Euro or Ellipsis;
    }

    [GeneratedRegex(@"[\x80-\xFF]+")]
    private static partial Regex BeyondAscii();
}
