namespace Twin.Host.Parsing.Tables;

/// <summary>Gives each value of a <see cref="SegmentedFile"/> its time, in one pass over the file.</summary>
internal sealed class SegmentClock(TableNotes notes, bool usesComma)
{
    /// <summary>How far a computer's clock and a sample clock may differ before it is worth a word. Assumed.</summary>
    private const decimal StampToleranceSeconds = 1;

    private FileSegment? segment;
    private long rowsInSegment;

    /// <summary>What is added to the segment's own times.</summary>
    private decimal offset;

    /// <summary>The computer's clock at the time 0 of the first segment.</summary>
    private decimal? origin;

    private decimal? latest;
    private decimal lastStep;

    public IEnumerable<TimedCells> Time(IEnumerable<(FileSegment Segment, TableRow Row)> rows)
    {
        foreach (var (rowSegment, row) in rows)
        {
            var isNewSegment = rowSegment != segment;
            segment = rowSegment;
            rowsInSegment = isNewSegment ? 0 : rowsInSegment + 1;

            var channels = rowSegment.Channels;
            decimal?[] ownSeconds = [.. channels.Select(channel => ReadOwnSeconds(row, channel, channels[0]))];
            if (isNewSegment)
            {
                offset = FindOffset(row, ownSeconds.Min() ?? 0, channels.Min(channel => channel.Stamp));
            }

            decimal?[] seconds = [.. ownSeconds.Select(own => own + offset)];
            if (seconds.Max() is { } last && !(last <= latest))
            {
                lastStep = last - (latest ?? last);
                latest = last;
            }

            yield return new TimedCells(row.Line, [.. channels.Select(channel => row[channel.Column])], seconds);
        }
    }

    /// <summary>Places a segment after those before it: by its own times if they go on, or else by its date and time.</summary>
    private decimal FindOffset(TableRow row, decimal firstSeconds, decimal? stamp)
    {
        if (latest is not { } end)
        {
            origin = stamp - firstSeconds;
            return 0;
        }

        var byStamp = stamp - origin;
        var goesOn = firstSeconds + offset > end;
        if (goesOn)
        {
            if (byStamp > firstSeconds + offset + StampToleranceSeconds)
            {
                notes.AddDoubt(row.Line, "this segment's date and time put it later than its X values do; they are followed");
            }

            return offset;
        }

        if (byStamp > end)
        {
            return byStamp.Value - firstSeconds;
        }

        notes.AddDoubt(
            row.Line,
            "neither its X values nor its date and time put this segment after the one before; it is joined on with no gap");
        return end + lastStep - firstSeconds;
    }

    /// <returns>Null where the channel has no value in this row.</returns>
    private decimal? ReadOwnSeconds(TableRow row, SegmentChannel channel, SegmentChannel first)
    {
        if (row[channel.Column] is "")
        {
            return null;
        }

        // One X column for all holds the first channel's times, so it is no use to a channel at another rate.
        var written = row[channel.TimeIndex];
        var hasOwnRate = channel.TimeIndex == first.TimeIndex && channel.Interval != first.Interval && channel.Interval is not "";
        if (written is not "" && !hasOwnRate)
        {
            return FileSegment.ParseNumber(written, usesComma) ?? throw Error(row, $"{Spelling.Quote(written)} is not a time");
        }

        if (FileSegment.ParseNumber(channel.Interval, usesComma) is not (> 0 and var interval))
        {
            throw Error(row, "it is empty, and the header gives no Delta_X");
        }

        if (rowsInSegment > 0 && (interval == 1 || channel.Samples is "1"))
        {
            notes.AddDoubt(
                row.Line,
                "the rows have no times, and Delta_X may be only the default; in play, set interval to the time between rows");
        }

        return (FileSegment.ParseNumber(channel.Start, usesComma) ?? 0) + (rowsInSegment * interval);
    }

    private InputException Error(TableRow row, string cause) =>
        new($"{notes.Path}:{row.Line}: {SegmentedFile.TimeHeader}: {cause}");
}
