namespace Twin.Host.Parsing.Tables;

/// <summary>
/// A meter's buffer, in which a row is one reading and other cells say what it is of: <c>Reading,Unit,Channel,Time</c>.
/// </summary>
internal static class ReadingRows
{
    private const int MaxSeries = 256;

    /// <summary>
    /// Gives each channel and each unit a column of its own, so that volts are never mixed with another channel's degrees.
    /// Any other table is returned as it is.
    /// </summary>
    public static TextTable Spread(TextTable table)
    {
        var channel = table.Columns.FirstOrDefault(column => column.Key is "channel" or "chan" or "ch");
        var label = table.Columns.FirstOrDefault(column => column.Key is "chlabel" or "channellabel");
        var sources = table.Columns
            .Where(column => column.Key is "reading" or "readings" or "value" or "measurement" or "source")
            .Select(column => new ReadingColumns(column, FindUnitColumn(table, column), channel, label))
            .Where(source => (source.Unit ?? source.Channel) is not null)
            .ToList();
        if (sources.Count == 0)
        {
            return table;
        }

        var columns = new List<TableColumn>();
        var scannedColumns = new List<TableColumn>();
        var cellReaders = new List<Func<TableRow, string>>();
        foreach (var column in table.Columns.Where(column => !sources.Exists(source => source.IsDescribedBy(column))))
        {
            if (sources.Find(source => source.Value == column) is not { } source)
            {
                columns.Add(column with { Index = columns.Count });
                cellReaders.Add(row => row[column]);
                continue;
            }

            var allSeries = FindSeries(table, source);
            foreach (var series in allSeries)
            {
                columns.Add(Describe(column, series, allSeries) with { Index = columns.Count });
                scannedColumns.Add(columns[^1]);
                cellReaders.Add(row => source.ReadSeries(row) == series ? row[column] : "");
            }
        }

        // Cells past the header stay past it, for the error that they deserve.
        TableRow SpreadRow(TableRow row) =>
            row with { Cells = [.. cellReaders.Select(read => read(row)), .. row.Cells.Skip(table.Columns.Length)] };
        return new TextTable(table.Notes, [.. columns], () => table.ReadRows().Where(row => row.IsSample).Select(SpreadRow))
        {
            Preamble = table.Preamble,
            HeaderLine = table.HeaderLine,
            HeaderWidth = columns.Count,
            ScannedColumns = [.. scannedColumns],
        };
    }

    private static TableColumn? FindUnitColumn(TextTable table, TableColumn value) =>
        table.Columns.ElementAtOrDefault(value.Index + 1) is { Key: "unit" or "units" } next ? next : null;

    /// <summary>Reads the whole file, since a meter's function may change at any row.</summary>
    private static List<ReadingSeries> FindSeries(TextTable table, ReadingColumns source)
    {
        var rows = table.ReadRows().Where(row => row.IsSample && row[source.Value] is not "");
        var series = rows.Select(source.ReadSeries).Distinct().Take(MaxSeries + 1).ToList();
        if (series.Count > MaxSeries)
        {
            var title = Spelling.Quote(source.Value.Title);
            throw new InputException($"{table.Path}:{table.HeaderLine}: {title} may hold at most {MaxSeries} channels and units");
        }

        return series;
    }

    /// <summary>The header gains only what sets the series apart: <c>Reading 101</c>, <c>Reading (Amp DC)</c>.</summary>
    private static TableColumn Describe(TableColumn value, ReadingSeries series, List<ReadingSeries> allSeries)
    {
        var name = value.Name;
        if (allSeries.Exists(other => other.Channel != series.Channel))
        {
            name = $"{name} {series.Channel}".TrimEnd();
        }

        var sharesChannel = allSeries.Exists(other => other.Channel == series.Channel && other != series);
        var header = sharesChannel ? $"{name} ({series.Unit})" : name;
        var unit = UnitSymbol.FindMeterUnit(series.Unit) ?? value.Unit;
        return new TableColumn(Index: 0, allSeries.Count == 1 ? value.Header : header, name, unit)
        {
            UsesDecimalComma = value.UsesDecimalComma,
            Channel = series.Channel,
            Label = series.Label,
        };
    }

    /// <summary>What a reading is of. Each part may be empty.</summary>
    private readonly record struct ReadingSeries(string Channel, string Label, string Unit);

    /// <summary>A column of readings, and those that say what each is of.</summary>
    private sealed record ReadingColumns(TableColumn Value, TableColumn? Unit, TableColumn? Channel, TableColumn? Label)
    {
        public bool IsDescribedBy(TableColumn column) => column == Unit || column == Channel || column == Label;

        public ReadingSeries ReadSeries(TableRow row) => new(Read(row, Channel), Read(row, Label), Read(row, Unit));

        private static string Read(TableRow row, TableColumn? column) => column is null ? "" : Cell.RemoveTypography(row[column]);
    }
}
