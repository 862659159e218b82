using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Captures;

/// <summary>
/// One statement of a value change dump: a keyword (<c>$var wire 1 ! pwm $end</c>), a time stamp (<c>#20</c>), or a change
/// of a wire (<c>1!</c>), a vector (<c>b1010 %</c>) or a real (<c>r9.5 &amp;</c>).
/// </summary>
/// <param name="Word">Its first word.</param>
/// <param name="Arguments">A keyword's words before <c>$end</c>, or the identifier code after a vector or a real.</param>
internal readonly record struct VcdStatement(string Word, long Line, string[] Arguments)
{
    /// <summary>More words than this, as in a long <c>$comment</c>, are dropped.</summary>
    private const int MaxArguments = 64;

    public bool IsKeyword => Word[0] == '$';

    public bool IsTimeStamp => Word[0] == '#';

    /// <summary>The identifier code of the signal that a change belongs to.</summary>
    public string SignalCode => Arguments is [var code] ? code : Word[1..];

    /// <summary>Streams a file's statements. A statement may span lines, and a line may hold several.</summary>
    public static IEnumerable<VcdStatement> Read(string path)
    {
        VcdStatement? unfinished = null;
        var arguments = new List<string>();
        foreach (var (word, line) in ReadWords(path))
        {
            if (unfinished is not { } statement)
            {
                var started = new VcdStatement(word, line, []);
                if (started.TakesArguments())
                {
                    unfinished = started;
                }
                else
                {
                    yield return started;
                }
            }
            else if (!statement.IsKeyword)
            {
                yield return statement with { Arguments = [word] };
                unfinished = null;
            }
            else if (word == "$end")
            {
                yield return statement with { Arguments = [.. arguments] };
                unfinished = null;
                arguments.Clear();
            }
            else if (arguments.Count < MaxArguments)
            {
                arguments.Add(word);
            }
        }
    }

    private static IEnumerable<(string Word, long Line)> ReadWords(string path)
    {
        var line = 0L;
        foreach (var text in TextLines.Read(path))
        {
            line++;
            foreach (var word in text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries))
            {
                yield return (word, line);
            }
        }
    }

    private bool TakesArguments()
    {
        if (IsKeyword)
        {
            // What stands between $dumpvars (or $dumpall, $dumpon, $dumpoff) and $end is read like any other changes.
            return Word != "$end" && !Word.StartsWith("$dump", StringComparison.Ordinal);
        }

        var isVectorRealOrString = Word[0] is 'b' or 'B' or 'r' or 'R' or 's' or 'S';
        return isVectorRealOrString;
    }
}
