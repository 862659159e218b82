using System.Text.RegularExpressions;

namespace Twin.Host.Parsing.Tables;

/// <summary>Tells rows of measurements from the rows that hold numbers too: totals, and the settings of a later run.</summary>
internal sealed partial class MeasurementRowFilter(
    TableNotes notes, HeaderRows header, ImmutableArray<TableRow> preamble, TableRow firstRow)
{
    private readonly ILookup<string, TableRow> settingsByName = preamble.ToLookup(row => row[0]);
    private readonly HashSet<string> names = [.. header.Names?.Cells.Where(name => name is not "" && !Cell.IsValue(name)) ?? []];
    private readonly bool beginsWithValue = Cell.IsValue(firstRow[0]);

    /// <summary>Whether it is a row that a spreadsheet's user put under the data: <c>Total</c>, <c>Mittelwert</c>.</summary>
    public static bool IsSummary(TableRow row)
    {
        var label = Array.Find(row.Cells, cell => cell.Length > 0);
        return label is [>= 'A', ..] && SummaryLabel().IsMatch(TableColumn.ToKey(TableColumn.FromHeader(label).Name));
    }

    /// <exception cref="InputException">The row is a header that names other columns than the first.</exception>
    public bool IsData(TableRow row)
    {
        if (RepeatsSetting(row))
        {
            return false;
        }

        if (IsSummary(row) && !IsSummary(firstRow))
        {
            notes.CountSkippedRow(row, TableNotes.SummaryRow);
            return false;
        }

        if (IsOtherHeader(row))
        {
            throw new InputException($"{notes.Path}:{row.Line}: the columns change here; put each part in a file of its own");
        }

        return true;
    }

    /// <summary>A logger that appends a run to its file writes its settings again, some with new values.</summary>
    private bool RepeatsSetting(TableRow row)
    {
        if (row[0] is "" || !settingsByName.Contains(row[0]))
        {
            return false;
        }

        var isNameAmongValues = beginsWithValue && !Cell.IsValue(row[0]);
        return isNameAmongValues || settingsByName[row[0]].Any(setting => setting.Cells.AsSpan().SequenceEqual(row.Cells));
    }

    private bool IsOtherHeader(TableRow row)
    {
        if (row.FilledCount < 2 || !Array.Exists(row.Cells, names.Contains) || Array.Exists(row.Cells, Cell.IsValue))
        {
            return false;
        }

        // The header of a closing table of statistics has no name above the time.
        var headsFirstColumn = row[0] is not "" && names.Contains(row[0]);
        return headsFirstColumn && row.Cells.Index().Any(cell => cell.Item is not "" && cell.Item != header.Names?[cell.Index]);
    }

    [GeneratedRegex(
        "^((grand|sub)?totals?|totale|totaal|totalt|totalgeneral|totalgénéral|sum|summe|somme|suma|somma|summa|soma|gesamt"
        + "|(gesamt)?ergebnis|gesamtsumme|razem|итого|всего|合計|合计|总计|總計"
        + "|集計|합계|average|avg|mean|median|mittelwert|moyenne|promedio"
        + "|media|平均|min|max|minimum|maximum|stdev|stddev|count)$")]
    private static partial Regex SummaryLabel();
}
