using System.Text;

namespace Twin.Host.Parsing.Tables;

/// <summary>One row's cells, unquoted and trimmed. A cell past its end is empty.</summary>
/// <param name="Line">The line of the file on which it begins, from 1.</param>
internal readonly record struct TableRow(long Line, string[] Cells)
{
    /// <summary>As a separator, a space stands for any run of spaces and tabs.</summary>
    public const char Blanks = ' ';

    private const int MaxLinesInCell = 100;

    public string this[int index] => index < Cells.Length ? Cells[index] : "";

    public string this[TableColumn column] => this[column.Index];

    /// <summary>How many cells are not empty.</summary>
    public int FilledCount => Cells.Count(cell => cell.Length > 0);

    /// <summary>It begins as a comment of a script (<c>#</c>), MATLAB (<c>%</c>), sigrok (<c>;</c>) or C does.</summary>
    public bool IsComment => this[0] is ['#' or '%' or ';', ..] or ['/', '/', ..] && !LostReading.IsErrorCell(this[0]);

    /// <summary>It has a value, or the mark of a lost one. <c>end of record</c> and a rule of dashes have neither.</summary>
    public bool IsSample => Array.Exists(Cells, cell => Cell.IsValue(cell) || LostReading.FindCause(cell) is not null);

    /// <summary>Streams the rows of a file that hold anything.</summary>
    public static IEnumerable<TableRow> Read(string path, char separator)
    {
        using var lines = TextLines.Read(path).GetEnumerator();
        var lineNumber = 0L;
        while (lines.MoveNext())
        {
            lineNumber++;
            var firstLine = lineNumber;
            var text = lines.Current;
            var cells = Split(text, separator, out var endsInQuotes);

            // A quoted cell may hold line ends (RFC 4180, section 2.6).
            while (endsInQuotes)
            {
                var isTooLong = lineNumber - firstLine == MaxLinesInCell;
                if (isTooLong || !lines.MoveNext())
                {
                    throw new InputException($"{path}:{firstLine}: a quote opens on this line and never closes");
                }

                lineNumber++;
                text += "\n" + lines.Current;
                cells = Split(text, separator, out endsInQuotes);
            }

            if (Array.Exists(cells, cell => cell.Length > 0))
            {
                yield return new TableRow(firstLine, cells);
            }
        }
    }

    /// <summary>Splits a line into its cells.</summary>
    public static string[] Split(string text, char separator, out bool endsInQuotes)
    {
        var options = StringSplitOptions.TrimEntries;
        if (separator == Blanks)
        {
            text = text.Replace('\t', Blanks);
            options |= StringSplitOptions.RemoveEmptyEntries;
        }

        if (text.Contains('"'))
        {
            return SplitQuoted(text, separator, out endsInQuotes);
        }

        endsInQuotes = false;
        return text.Split(separator, options);
    }

    private static string[] SplitQuoted(string text, char separator, out bool isInQuotes)
    {
        var cells = new List<string>();
        var cell = new StringBuilder();
        var hasCellBegun = false;
        isInQuotes = false;
        for (var i = 0; i < text.Length; i++)
        {
            var letter = text[i];
            var isSpareBlank = separator == Blanks && !hasCellBegun;
            if (isInQuotes && text.AsSpan(i).StartsWith("\"\""))
            {
                // Two quotes stand for one (RFC 4180, section 2.7).
                cell.Append('"');
                i++;
            }
            else if (letter == '"' && (isInQuotes || !hasCellBegun))
            {
                // A quote opens only at the start of a cell, so the inch mark of 12.3" stays text.
                isInQuotes = !isInQuotes;
                hasCellBegun = true;
            }
            else if (letter == separator && !isInQuotes && !isSpareBlank)
            {
                cells.Add(cell.ToString().Trim());
                cell.Clear();
                hasCellBegun = false;
            }
            else
            {
                cell.Append(letter);
                hasCellBegun |= !char.IsWhiteSpace(letter);
            }
        }

        return [.. cells, cell.ToString().Trim()];
    }
}
