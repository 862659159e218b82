using Twin.Actors.Chips;

namespace Twin.Host.Parsing.Tables;

/// <summary>
/// A file of segments, as LabVIEW writes its measurements. Each has a block of settings for every channel that ends in
/// <c>***End_of_Header***</c>, then a row of names that begins with <c>X_Value</c>, then its rows.
/// </summary>
internal sealed class SegmentedFile(string path, char separator)
{
    public const string TimeHeader = "X_Value";

    private const string EndOfHeader = "***End_of_Header***";
    private const int LinesJudgedForFormat = 1000;
    private const int MaxSettings = 200;

    private readonly TableNotes notes = new(path);

    /// <returns>Null when the file is of another kind.</returns>
    public static TextTable? TryOpen(string path)
    {
        var lines = TextLines.Read(path).Take(LinesJudgedForFormat).Select(line => line.Replace("\"", "").TrimStart(' '));
        var names = lines
            .SkipWhile(line => !line.StartsWith(EndOfHeader, StringComparison.OrdinalIgnoreCase))
            .FirstOrDefault(line => line.StartsWith(TimeHeader, StringComparison.OrdinalIgnoreCase));
        if (names is null || names.Length == TimeHeader.Length)
        {
            return null;
        }

        // A spreadsheet may have saved the file again, with another separator than the file declares.
        var separator = names[TimeHeader.Length..].TrimStart(' ').FirstOrDefault();
        return new SegmentedFile(path, TableLayout.Separators.Contains(separator) ? separator : TableRow.Blanks).Open();
    }

    private static bool Is(string cell, string word) => cell.Equals(word, StringComparison.OrdinalIgnoreCase);

    private TextTable Open()
    {
        var firstRows = TableFile.TakeFirstRows(ReadSegmentRows().Select(pair => pair.Row));
        if (firstRows.Count == 0)
        {
            throw new InputException($"{path}: no row of values follows the header");
        }

        var segment = ReadSegmentRows().First().Segment;
        var columns = DecimalMarks.Assign([.. segment.Channels.Select(channel => channel.Column)], firstRows, separator);
        var usesComma = columns.Any(column => column.UsesDecimalComma);
        IEnumerable<TableRow> ReadRows() => TimeOrder.Sort(new SegmentClock(notes, usesComma).Time(ReadSegmentRows()), path);
        var timedColumns = TimeOrder.AddTimeColumn(TimeHeader, columns);
        return new TextTable(notes, timedColumns, ReadRows)
        {
            ScannedColumns = timedColumns[1..],
            HeaderLine = segment.Names.Line,
            TimeBase = DescribeTimeBase(segment, firstRows[0], usesComma),
        };
    }

    private static string DescribeTimeBase(FileSegment segment, TableRow firstRow, bool usesComma)
    {
        if (firstRow[0] is not "")
        {
            var hasOneTime = segment.Channels.All(channel => channel.TimeIndex == 0);
            return hasOneTime ? $"column {Spelling.Quote(TimeHeader)}" : "a time column for each channel";
        }

        var filled = segment.Channels.Where(channel => firstRow[channel.Column] is not "");
        var intervals = filled.Select(channel => FileSegment.ParseNumber(channel.Interval, usesComma)).Distinct().ToList();
        return intervals is [{ } seconds]
            ? $"a row every {Engineering.Format((double)seconds, Dimension.Seconds)}"
            : "an interval for each channel";
    }

    /// <summary>Streams the rows of values, each with the segment that it is in.</summary>
    private IEnumerable<(FileSegment Segment, TableRow Row)> ReadSegmentRows()
    {
        var openSettings = new List<TableRow>();
        List<TableRow> settings = [];
        TableRow? names = null;
        FileSegment? segment = null;
        foreach (var row in ReadRowsOutsideSpecialBlocks())
        {
            if (Is(row[0], EndOfHeader))
            {
                settings = openSettings;
                openSettings = [];
                segment = null;
            }
            else if (Is(row[0], TimeHeader))
            {
                CheckSameNames(names, row);
                names = row;
            }
            else if (names is not null && MeasurementRowFilter.IsSummary(row))
            {
                notes.CountSkippedRow(row, TableNotes.SummaryRow);
            }
            else if (names is null || !(Cell.IsMissing(row[0]) || Cell.IsValue(row[0])))
            {
                if (openSettings.Count < MaxSettings)
                {
                    openSettings.Add(row);
                }
            }
            else if (openSettings.Exists(setting => setting.IsSample))
            {
                var stray = openSettings.Find(setting => setting.IsSample);
                throw new InputException($"{path}:{stray.Line}: {TimeHeader}: {Spelling.Quote(stray[0])} is not a time");
            }
            else
            {
                segment ??= new FileSegment(path, names.Value, settings);
                yield return (segment, row);
            }
        }
    }

    private void CheckSameNames(TableRow? earlier, TableRow names)
    {
        static IEnumerable<string> Filled(TableRow row) => row.Cells.Where(name => name is not "");

        if (earlier is { } first && !Filled(first).SequenceEqual(Filled(names)))
        {
            throw new InputException($"{path}:{names.Line}: the columns change here; put each part in a file of its own");
        }
    }

    /// <summary>A program may put data of its own between <c>***Start_Special***</c> and <c>***End_Special***</c>.</summary>
    private IEnumerable<TableRow> ReadRowsOutsideSpecialBlocks()
    {
        var isInside = false;
        foreach (var row in TableRow.Read(path, separator))
        {
            isInside |= Is(row[0], "***Start_Special***");
            if (!isInside && !row.IsComment)
            {
                yield return row;
            }

            isInside &= !Is(row[0], "***End_Special***");
        }
    }
}
