using Twin.Actors.Units;

namespace Twin.Host.Cli.Run;

/// <summary>
/// Collects the messages between a unit's block actors for <c>--messages</c>, up to a limit that bounds memory.
/// </summary>
internal sealed class Transcript
{
    private const int MaxLines = 200_000;

    private readonly List<TranscriptLine> lines = [];

    public IReadOnlyList<TranscriptLine> Lines => lines;

    /// <summary>How many lines came after the limit was reached.</summary>
    public long OmittedLines { get; private set; }

    public void Add(TranscriptLine line)
    {
        if (lines.Count < MaxLines)
        {
            lines.Add(line);
        }
        else
        {
            OmittedLines++;
        }
    }
}
