using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;

namespace Twin.Host.Parsing.Documents;

/// <summary>A small text file, in whichever encoding an editor saved it.</summary>
internal static partial class SavedText
{
    /// <summary>Stands for text in an unknown encoding, which does no harm in a comment.</summary>
    public const char Unreadable = '\uFFFC';

    private static readonly Encoding Western = CodePagesEncodingProvider.Instance.GetEncoding(1252) ?? Encoding.Latin1;

    public static string Read(string path, int maxBytes)
    {
        if (!File.Exists(path))
        {
            throw new InputException(
                $"{Spelling.Printable(path, 300)}: {(Directory.Exists(path) ? "this is a folder" : "no such file")}");
        }

        // A pipe or a device has no length, so the limit is kept while reading.
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        using var bytes = new MemoryStream();
        Span<byte> block = stackalloc byte[8192];
        for (int count; (count = file.Read(block)) > 0;)
        {
            bytes.Write(bytes.Length + count <= maxBytes ? block[..count] : throw TooLarge(path, maxBytes));
        }

        var text = Decode(bytes.GetBuffer().AsSpan(0, (int)bytes.Length)).TrimStart('\uFEFF').TrimEnd('\0', '\u001A');
        return text.Contains('\0') ? throw new InputException($"{path}: this is not a text file; YAML or JSON is needed") : text;
    }

    public static InputException TooLarge(string name, int maxBytes) =>
        new($"{name}: larger than the limit of {maxBytes >> 20} MiB");

    private static string Decode(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, ..] => Encoding.UTF32.GetString(bytes),
        [0, 0, 0xFE, 0xFF, ..] or [0, 0, 0, not 0, ..] =>
            new UTF32Encoding(bigEndian: true, byteOrderMark: false).GetString(bytes),
        [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode.GetString(bytes),
        [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode.GetString(bytes),
        _ when Utf8.IsValid(bytes) => Encoding.UTF8.GetString(bytes),
        _ => BeyondAscii().Replace(Encoding.Latin1.GetString(bytes), run => DecodeRun(Encoding.Latin1.GetBytes(run.Value))),
    };

    /// <summary>
    /// Windows-1252 has a µ, a ° or an accent here and there. A longer run is another script, in a code page unknown.
    /// </summary>
    private static string DecodeRun(byte[] run) =>
        Utf8.IsValid(run) ? Encoding.UTF8.GetString(run)
        : run.Length <= 2 && run.All(code => code is >= 0xA0 or 0x80 or 0x85 or (>= 0x91 and <= 0x97)) ? Western.GetString(run)
        : Unreadable.ToString();

    [GeneratedRegex(@"[\x80-\xFF]+")]
    private static partial Regex BeyondAscii();
}
