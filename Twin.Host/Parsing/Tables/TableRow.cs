using System.Text;

namespace Twin.Host.Parsing.Tables;

/// <summary>One row's cells, unquoted and trimmed. A cell past its end is empty.</summary>
internal readonly record struct TableRow(long Line, string[] Cells)
{
    private const int MaxLinesInCell = 100;

    public string this[int index] => index < Cells.Length ? Cells[index] : "";

    public string this[TableColumn column] => this[column.Index];

    public int Filled => Cells.Count(cell => cell.Length > 0);

    public bool IsComment => this[0] is ['#' or '%' or ';', ..] or ['/', '/', ..];

    /// <summary>The rows that hold anything. A space as the separator stands for any run of blanks.</summary>
    public static IEnumerable<TableRow> Read(string path, char separator)
    {
        using var lines = TextLines.Read(path).GetEnumerator();
        for (var number = 1L; lines.MoveNext(); number++)
        {
            var (first, text) = (number, lines.Current);
            var cells = Split(text, separator, out var open);
            for (; open; number++)
            {
                if (number - first == MaxLinesInCell || !lines.MoveNext())
                {
                    throw new InputException($"{path}:{first}: a quote opens on this line and never closes");
                }

                text += "\n" + lines.Current;
                cells = Split(text, separator, out open);
            }

            if (Array.Exists(cells, cell => cell.Length > 0))
            {
                yield return new TableRow(first, cells);
            }
        }
    }

    /// <param name="open">The text ends inside quotes.</param>
    public static string[] Split(string text, char separator, out bool open)
    {
        open = false;
        text = separator == ' ' ? text.Replace('\t', ' ') : text;
        if (!text.Contains('"'))
        {
            return text.Split(
                separator, StringSplitOptions.TrimEntries | (separator == ' ' ? StringSplitOptions.RemoveEmptyEntries : 0));
        }

        var (cells, cell, begun) = (new List<string>(), new StringBuilder(), false);
        for (var i = 0; i < text.Length; i++)
        {
            var letter = text[i];
            if (open && text.AsSpan(i).StartsWith("\"\""))
            {
                cell.Append(text[i++]);
            }
            else if (letter == '"' && (open || !begun))
            {
                (open, begun) = (!open, true);
            }
            else if (letter == separator && !open && (begun || separator != ' '))
            {
                cells.Add(cell.ToString().Trim());
                (cell.Length, begun) = (0, false);
            }
            else
            {
                cell.Append(letter);
                begun |= !char.IsWhiteSpace(letter);
            }
        }

        return [.. cells, cell.ToString().Trim()];
    }
}
