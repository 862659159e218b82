namespace Twin.Host.Parsing.Tables;

/// <summary>Streams a text file's lines, whatever its encoding and line ends.</summary>
internal static class TextLines
{
    public const int MaxLineLength = 256 * 1024;

    private const int BytesJudgedForEncoding = 64 * 1024;
    private const string CrLf = "\r\n";

    /// <summary>Unlike <see cref="StreamReader.ReadLine"/>, this never holds more than one line's limit.</summary>
    /// <exception cref="InputException">The file is missing, is not text, or has a line past the limit.</exception>
    public static IEnumerable<string> Read(string path)
    {
        using var reader = Open(path);

        // buffer[start..end] has been read from the file, but not yet returned.
        var buffer = new char[MaxLineLength + CrLf.Length];
        var start = 0;
        var end = 0;
        var linesReturned = 0L;
        var isFileRead = false;
        while (start < end || !isFileRead)
        {
            var pending = end - start;
            var lineEnd = buffer.AsSpan(start, pending).IndexOfAny('\r', '\n');

            // A line end in the last place may be the first half of CR LF.
            var hasWholeLine = lineEnd >= 0 && lineEnd < pending - 1;
            if (!hasWholeLine && !isFileRead)
            {
                if (pending == buffer.Length)
                {
                    throw new InputException($"{path}:{linesReturned + 1}: a line may hold at most {MaxLineLength} characters");
                }

                Array.Copy(buffer, start, buffer, 0, pending);
                var count = reader.ReadBlock(buffer, pending, buffer.Length - pending);
                start = 0;
                end = pending + count;
                isFileRead = count == 0;
                continue;
            }

            // Files that were joined have byte-order marks inside, and a logger that lost power leaves zeros at the end.
            var length = lineEnd < 0 ? pending : lineEnd;
            linesReturned++;
            yield return new string(buffer, start, length).Trim(TextFile.ByteOrderMark, TextFile.DosEndOfFile, '\0');

            var endsInCrLf = buffer.AsSpan(start + length, pending - length).StartsWith(CrLf);
            start += length + (endsInCrLf ? CrLf.Length : 1);
        }
    }

    private static StreamReader Open(string path)
    {
        if (!File.Exists(path))
        {
            var cause = Directory.Exists(path) ? "this is a folder, not a file" : "there is no such file";
            throw new InputException($"{path}: {cause}");
        }

        // A logger may still have it open.
        var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);

        // The file is read more than once, so a pipe will not do.
        if (stream.CanSeek)
        {
            var head = new byte[BytesJudgedForEncoding];
            var length = stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
            if (TableEncoding.Detect(head.AsSpan(0, length)) is { } encoding)
            {
                stream.Position = 0;
                return new StreamReader(stream, encoding, detectEncodingFromByteOrderMarks: true, bufferSize: head.Length);
            }
        }

        stream.Dispose();
        throw new InputException($"{path}: this is not a text file; save or export it as CSV");
    }
}
