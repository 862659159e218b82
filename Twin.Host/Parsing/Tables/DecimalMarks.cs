namespace Twin.Host.Parsing.Tables;

/// <summary>Tells for each column of a table whether <c>1,234</c> is a fraction or thousands.</summary>
internal static class DecimalMarks
{
    private const int RowsJudged = 200;

    /// <returns>The columns with <see cref="TableColumn.UsesDecimalComma"/> set.</returns>
    public static ImmutableArray<TableColumn> Assign(List<TableColumn> columns, List<TableRow> rows, char separator)
    {
        // A column whose own numbers do not show their decimal mark follows most of the others.
        var shownByColumn = columns.ConvertAll(column => Detect(column, rows));
        var commaColumns = shownByColumn.Count(usesComma => usesComma == true);
        var pointColumns = shownByColumn.Count(usesComma => usesComma == false);
        bool? shownByMost = commaColumns + pointColumns > 0 ? commaColumns > pointColumns : null;

        TableColumn AssignOne(TableColumn column, bool? shown) =>
            column with { UsesDecimalComma = shown ?? shownByMost ?? Guess(column, rows, separator) };
        return [.. columns.Zip(shownByColumn, AssignOne)];
    }

    /// <summary>What the first of a column's numbers that shows its decimal mark shows; null when none does.</summary>
    private static bool? Detect(TableColumn column, List<TableRow> rows)
    {
        var numbers = rows.Take(RowsJudged).Select(row => row[column]).Where(Cell.IsNumber);
        return numbers.Select(Cell.DetectDecimalComma).FirstOrDefault(usesComma => usesComma is not null);
    }

    /// <summary>
    /// With nothing else to go by, <c>1,250</c> is a fraction. But in a file parted by commas, a quoted <c>"1,250"</c> among
    /// whole numbers such as <c>950</c> is thousands.
    /// </summary>
    private static bool Guess(TableColumn column, List<TableRow> rows, char separator)
    {
        bool HasComma(TableRow row) => row[column].Contains(',');
        return separator == ',' ? rows.TrueForAll(HasComma) : rows.Exists(HasComma);
    }
}
