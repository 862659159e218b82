using Twin.Actors.Chips;

namespace Twin.Host.Parsing.Tables;

/// <summary>Delimited text as people and instruments save it. Only its first rows are held; the rest is streamed.</summary>
internal sealed class TextTable
{
    public const string TooWide = "this row has more cells than the header; is a decimal comma outside quotes?";

    private readonly Func<IEnumerable<TableRow>> readRows;

    /// <param name="readRows">Streams the rows of data afresh.</param>
    public TextTable(TableNotes notes, ImmutableArray<TableColumn> columns, Func<IEnumerable<TableRow>> readRows)
    {
        this.readRows = readRows;
        Notes = notes;
        Columns = columns;
        FirstRows = [.. TableFile.TakeFirstRows(readRows())];
    }

    public string Path => Notes.Path;

    /// <summary>What has been passed over so far, and what is in doubt.</summary>
    public TableNotes Notes { get; }

    public ImmutableArray<TableColumn> Columns { get; }

    /// <summary>Up to a thousand rows of data, from which to judge the columns.</summary>
    public ImmutableArray<TableRow> FirstRows { get; }

    /// <summary>The titles and settings above the header.</summary>
    public ImmutableArray<TableRow> Preamble { get; init; } = [];

    public long HeaderLine { get; init; } = 1;

    /// <summary>How many cells the header has; null where there is none.</summary>
    public int? HeaderWidth { get; init; }

    /// <summary>Where the time column comes from, in words, if the file does not hold it as such.</summary>
    public string? TimeBase { get; init; }

    /// <summary>The columns that were read in turn, so that a row holds only some of them.</summary>
    public ImmutableArray<TableColumn> ScannedColumns { get; init; } = [];

    /// <summary>Opens a table of measurements, laid out with one time column and a column for each signal.</summary>
    /// <param name="keepsTimeColumns">Leaves a time column for each channel as it is, for a user who names one of them.</param>
    public static TextTable OpenMeasurements(string path, bool keepsTimeColumns = false)
    {
        if (SegmentedFile.TryOpen(path) is { } segmented)
        {
            return segmented;
        }

        var table = ReadingRows.Spread(TableFile.OpenMeasurements(path));
        return keepsTimeColumns ? table : ChannelTimes.Merge(table);
    }

    /// <inheritdoc cref="TableFile.OpenWithColumn"/>
    public static TextTable? OpenWithColumn(string path, string columnKey) => TableFile.OpenWithColumn(path, columnKey);

    /// <summary>
    /// The rows of data, without blank rows, comments, totals and repeats of the header. Each call reads the file afresh.
    /// </summary>
    public IEnumerable<TableRow> ReadRows() => readRows();

    /// <summary>
    /// Reads a cell in SI units or °C, by the unit in the cell or else in the header; null where nothing was measured.
    /// </summary>
    /// <param name="dimension">What it must measure; null takes any unit.</param>
    /// <exception cref="InputException">It is no number, or its unit measures something else.</exception>
    public double? ReadNumber(TableRow row, TableColumn column, Dimension? dimension = null)
    {
        var text = row[column];
        if (IsMissing(row, column))
        {
            return null;
        }

        if (Cell.ParseNumber(text, column.UsesDecimalComma, out var unitInCell) is not { } value)
        {
            throw Error(row, column, $"{Spelling.Quote(text)} is not a number");
        }

        var unit = unitInCell ?? column.Unit;
        if (unit is not null && dimension is { } wanted && unit.Dimension != wanted)
        {
            throw Error(row, column, $"it is in {unit.Text}, where {wanted.GetSymbol()} is wanted");
        }

        var inSi = unit?.ToSi(value) ?? value;
        if (LostReading.FindCause(value, inSi, dimension ?? unit?.Dimension) is { } cause)
        {
            Notes.CountLostReading(row, column, cause);
            return null;
        }

        return inSi;
    }

    /// <summary>Reads true or false (also 1, high, on, yes and their opposites); null where nothing was measured.</summary>
    public bool? ReadFlag(TableRow row, TableColumn column)
    {
        var text = row[column];
        if (IsMissing(row, column))
        {
            return null;
        }

        if (Cell.ParseFlag(text) is { } flag)
        {
            return flag;
        }

        // A logger that knows only numbers writes 1.000 and 0.000.
        return Cell.ParseNumber(text, column.UsesDecimalComma, out _) switch
        {
            0 => false,
            1 => true,
            { } number when LostReading.IsOverload(number) => LoseFlag(row, column),
            _ => throw Error(row, column, $"{Spelling.Quote(text)} is neither true nor false"),
        };
    }

    /// <summary>Whether a cell holds no reading. One that stands for a lost reading is counted in the notes.</summary>
    public bool IsMissing(TableRow row, TableColumn column)
    {
        if (LostReading.FindCause(row[column]) is { } cause)
        {
            Notes.CountLostReading(row, column, cause);
            return true;
        }

        return Cell.IsMissing(row[column]);
    }

    /// <summary>Whether it is a scanner's <c>Alarm 101</c>, which says whether the channel before it passed a limit.</summary>
    public bool IsAlarm(TableColumn column) =>
        column.Index > 0 && Columns[column.Index - 1].Channel is { Length: > 0 } channel && column.Key == $"alarm{channel}";

    /// <summary>Whether a row has values past the header's end, as <c>1,9,5</c> under <c>time,vcc</c> does.</summary>
    public bool IsWiderThanHeader(TableRow row) =>
        HeaderWidth is { } width && row.Cells.Length > width && row.Cells.Skip(width).Any(Cell.IsValue);

    /// <summary>Makes an error that names a cell's line and column.</summary>
    public InputException Error(TableRow row, TableColumn column, string cause) =>
        new($"{Path}:{row.Line}: {Spelling.Printable(column.Title)}: {cause}");

    private bool? LoseFlag(TableRow row, TableColumn column)
    {
        Notes.CountLostReading(row, column, LostReading.Overload);
        return null;
    }
}
