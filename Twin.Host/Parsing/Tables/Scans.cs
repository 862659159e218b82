namespace Twin.Host.Parsing.Tables;

/// <summary>A scanner reads its channels in turn. Only together do the readings of one round say how a unit is doing.</summary>
internal static class Scans
{
    /// <summary>Joins rows until a channel comes round again.</summary>
    public static IEnumerable<(TableRow Row, decimal Seconds)> Gather(
        IEnumerable<(TableRow Row, decimal Seconds)> rows, ImmutableArray<TableColumn> channels)
    {
        (TableRow Row, decimal Seconds)? gathered = null;
        foreach (var (row, seconds) in rows)
        {
            if (gathered is { } scan && Continues(scan.Row, row, channels))
            {
                var cells = row.Cells.Select((cell, index) => cell is "" ? scan.Row[index] : cell);
                gathered = (scan.Row with { Cells = [.. cells] }, seconds);
                continue;
            }

            if (gathered is not null)
            {
                yield return gathered.Value;
            }

            gathered = (row, seconds);
        }

        if (gathered is not null)
        {
            yield return gathered.Value;
        }
    }

    private static bool Continues(TableRow scan, TableRow row, ImmutableArray<TableColumn> channels) =>
        channels.Length > 1 && channels.All(channel => scan[channel] is "" || row[channel] is "");
}
