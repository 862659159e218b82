using Twin.Host.Formats.Payloads;
using Twin.Host.Parsing.Tables;

namespace Twin.Host.Formats.Mappings.Logs;

/// <summary>Reads a table with one sample a row through mappings whose <c>from</c> are the names of its columns.</summary>
internal sealed class MappedTable
{
    private readonly TextTable table;
    private readonly List<(SignalMapping Signal, TableColumn Column)> signals = [];
    private readonly TimeMapping timeMapping;
    private readonly TimeColumn? time;
    private readonly TableColumn? unitColumn;

    private MappedTable(TextTable table, ImmutableArray<TelemetryMapping> mappings, Action<string> warn)
    {
        this.table = table;
        foreach (var signal in mappings.SelectMany(mapping => mapping.Signals))
        {
            if (FindColumn(signal.Source) is { } column)
            {
                signals.Add((signal, column));
            }
        }

        var missing = mappings.SelectMany(mapping => mapping.Signals).Where(signal => FindColumn(signal.Source) is null).ToList();
        if (signals.Count == 0)
        {
            throw new InputException(DescribeMissing(missing[0].Source));
        }

        foreach (var signal in missing)
        {
            warn(DescribeMissing(signal.Source));
        }

        timeMapping = mappings.FirstOrDefault(mapping => mapping.Time.From is not null)?.Time ?? new TimeMapping();
        var timeColumn = timeMapping.From is { } from
            ? FindColumn(from) ?? throw new InputException(DescribeMissing(from))
            : TimeColumn.Find(table);
        time = timeColumn is null ? null : new TimeColumn(table, timeColumn, timeMapping.Unit);
        time?.NoteIfCoarse();
        unitColumn = mappings.Select(mapping => mapping.UnitId).OfType<ValueSource>().Select(FindColumn).FirstOrDefault();
    }

    public static void Read(
        TextTable table, ImmutableArray<TelemetryMapping> mappings, LogCollector collector, Action<string> warn)
    {
        new MappedTable(table, mappings, warn).ReadRows(collector);
        table.Notes.Describe().ForEach(warn);
    }

    private static RawValue ReadCell(string cell, TableColumn column, out UnitSymbol? unit) =>
        Cell.ParseNumber(cell, column.UsesDecimalComma, out unit) is { } number
            ? RawValue.FromNumber(number)
            : RawValue.FromText(cell);

    /// <summary>Finds a column by its header, its name without its unit, a scanner's label, or a path's last key.</summary>
    private TableColumn? FindColumn(ValueSource source)
    {
        var name = source.Text.Trim('"');
        var key = TableColumn.ToKey(name);
        var lastKey = TableColumn.ToKey(name.Split('.')[^1]);
        var columns = table.Columns.Where(column => column.Header is not "").ToList();
        return columns.Find(column => column.Header == name)
            ?? columns.Find(column => TableColumn.ToKey(column.Header) == key)
            ?? FindOnly(columns, column => column.Key == key)
            ?? FindOnly(columns, column => key is not "" && (TableColumn.ToKey(column.Label) == key || column.Channel == name))
            ?? FindOnly(columns, column => TableColumn.ToKey(column.Header) == lastKey);
    }

    private static TableColumn? FindOnly(List<TableColumn> columns, Predicate<TableColumn> matches) =>
        columns.FindAll(matches) is [var only] ? only : null;

    private string DescribeMissing(ValueSource source)
    {
        var hint = Spelling.Hint(source.Text, table.Columns.Select(column => column.Header).Where(header => header is not ""));
        return source.Place.Error($"{table.Path} has no column {Spelling.Quote(source.Text)}; {hint}").Message;
    }

    private void ReadRows(LogCollector collector)
    {
        var builder = new SampleBuilder();
        var previousTime = DateTime.UnixEpoch;
        var rows = time?.ReadLogRows() ?? table.ReadRows().Select(row => (Row: row, Seconds: 0m));
        foreach (var (row, seconds) in rows)
        {
            var unit = unitColumn is null ? MappingFile.UnnamedUnit : row[unitColumn];
            if (!collector.IsWanted(unit))
            {
                continue;
            }

            var sample = new MappedSample(timeMapping, collector.BeginMessage($"{table.Path}:{row.Line}", loggedArrival: null));
            if (time is not null)
            {
                previousTime = ToTime(seconds, row, time.Column, previousTime);
                sample.SetTime(previousTime);
            }

            foreach (var (signal, column) in signals.Where(entry => row[entry.Column] is not ""))
            {
                // The mapping's unit comes before a header's, which may be what the mapping is there to put right.
                var value = ReadCell(row[column], column, out var cellUnit);
                var headerUnit = signal.Unit is null && column.Unit?.Dimension == signal.Field.Dimension ? column.Unit : null;
                sample.Add(signal, value, cellUnit ?? headerUnit);
            }

            sample.WriteTo(builder);
            collector.Add(unit, builder.Build());
        }
    }

    private DateTime ToTime(decimal seconds, TableRow row, TableColumn column, DateTime previous)
    {
        var moment = TelemetryReader.FromUnixSeconds(seconds)
            ?? throw table.Error(row, column, SampleTime.DescribeUnlikely(seconds));
        return timeMapping.IsLocal(row[column]) ? timeMapping.ToUtc(moment, near: previous) : moment;
    }
}
