namespace Twin.Host.Parsing.Tables;

/// <summary>Tells the rows of any table from the comments and the repeated headers among them.</summary>
internal sealed class DataRowFilter(HeaderRows header, int columnCount)
{
    /// <summary>A logger repeats its header each time that it starts again.</summary>
    public bool IsData(TableRow row) => !IsRemark(row) && !Repeats(row, header.Names) && !Repeats(row, header.Units);

    private static bool Repeats(TableRow row, TableRow? headerRow) =>
        headerRow is { } other && row.Cells.AsSpan().SequenceEqual(other.Cells);

    /// <summary>A full row such as <c>#12,plant-1</c> is data, though it begins as a comment does.</summary>
    private bool IsRemark(TableRow row)
    {
        if (!row.IsComment)
        {
            return false;
        }

        var isFullRow = row.Cells.Length == columnCount && row.FilledCount != 1;
        var hasSpaceAfterMark = row[0] is [_, ' ', ..];
        return !isFullRow || hasSpaceAfterMark;
    }
}
