using System.Text.RegularExpressions;

namespace Twin.Host.Parsing.Tables;

/// <summary>A table in which each channel has its own time column before it: <c>Time,VCC,Time,Air</c>.</summary>
internal static partial class ChannelTimes
{
    /// <summary>Whether it is headed as one channel's time is: <c>Time</c>, <c>Time CH2</c>, <c>101 (Time stamp)</c>.</summary>
    public static bool IsTimeHeader(TableColumn column) => FindTimeWord(column) is not null;

    /// <summary>Gives the table one time column for all channels. Any other table is returned as it is.</summary>
    public static TextTable Merge(TextTable table)
    {
        // Alike headers tell such columns from two clocks of one row, such as "Time" and "Timestamp".
        var timeColumns = table.Columns.Where(IsTimeHeader).ToList();
        var areAlike = timeColumns.Select(FindTimeWord).Distinct().Count() == 1;
        var eachHasChannel = timeColumns.TrueForAll(
            column => table.Columns.ElementAtOrDefault(column.Index + 1) is { } next && !IsTimeHeader(next));
        if (timeColumns.Count < 2 || !areAlike || !eachHasChannel)
        {
            return table;
        }

        var times = timeColumns.ConvertAll(column => new TimeColumn(table, column));
        var channels = table.Columns.Skip(timeColumns[0].Index).ToList();
        channels.RemoveAll(column => times.Exists(time => time.Uses(column)));
        var columns = TimeOrder.AddTimeColumn(timeColumns[0].Header, channels);
        var caveat = times.TrueForAll(time => time.HasUnit) ? "" : ", which names no unit and is taken as seconds";
        return new TextTable(table.Notes, columns, () => TimeOrder.Sort(ReadCells(table, times, channels), table.Path))
        {
            HeaderLine = table.HeaderLine,
            ScannedColumns = columns[1..],
            TimeBase = $"a time column for each channel{caveat}",
        };
    }

    private static IEnumerable<TimedCells> ReadCells(TextTable table, List<TimeColumn> times, List<TableColumn> channels)
    {
        var timeOfChannel = channels.ConvertAll(channel => times.FindLastIndex(time => time.Column.Index < channel.Index));
        decimal? previousSeconds = null;
        foreach (var row in table.ReadRows().Where(row => row.IsSample))
        {
            if (table.IsWiderThanHeader(row))
            {
                throw new InputException($"{table.Path}:{row.Line}: {TextTable.TooWide}");
            }

            var secondsByTime = new decimal?[times.Count];
            for (var i = 0; i < times.Count; i++)
            {
                secondsByTime[i] = times[i].ReadSeconds(row, previousSeconds);
                previousSeconds = secondsByTime[i] ?? previousSeconds;
            }

            decimal?[] seconds = [.. timeOfChannel.Select(index => secondsByTime[index])];
            var untimedChannels = channels.Where((_, index) => seconds[index] is null);
            if (untimedChannels.FirstOrDefault(channel => Cell.IsNumber(row[channel])) is { } untimed)
            {
                throw table.Error(row, untimed, "this value has no time");
            }

            yield return new TimedCells(row.Line, [.. channels.Select(channel => row[channel])], seconds);
        }
    }

    private static string? FindTimeWord(TableColumn column)
    {
        var match = column.Channel is "" ? TimeKey().Match(column.Key) : TimeInBrackets().Match(column.Header);
        return match.Success ? match.Groups["word"].Value : null;
    }

    [GeneratedRegex("^((ch|channel)?[0-9]+)?(?<word>(relative)?time|timestamp|xvalue|zeit)((ch|channel)?[0-9]+)?$")]
    private static partial Regex TimeKey();

    [GeneratedRegex(@"\((?<word>time|time ?stamp|seconds)\)$", RegexOptions.IgnoreCase)]
    private static partial Regex TimeInBrackets();
}
