using System.Globalization;

namespace Twin.Host.Parsing.Tables;

/// <summary>One row of a file in which each cell has a time of its own, in seconds. A cell with no time is not there.</summary>
internal readonly record struct TimedCells(long Line, string[] Cells, decimal?[] Seconds);

/// <summary>Lays out cells that have their own times as rows in order of time, with the seconds in a new first column.</summary>
internal static class TimeOrder
{
    /// <summary>How far one channel may run ahead of another.</summary>
    private const int MaxRowsWaiting = 200_000;

    /// <param name="columns">Those of <see cref="TimedCells.Cells"/>.</param>
    public static ImmutableArray<TableColumn> AddTimeColumn(string header, IEnumerable<TableColumn> columns) =>
    [
        new TableColumn(Index: 0, header, Name: "time", UnitSymbol.Find("s")),
        .. columns.Select((column, index) => column with { Index = index + 1 }),
    ];

    public static IEnumerable<TableRow> Sort(IEnumerable<TimedCells> rows, string path)
    {
        var waiting = new PriorityQueue<TableRow, (decimal Seconds, long Line)>();
        foreach (var row in rows)
        {
            foreach (var seconds in row.Seconds.OfType<decimal>().Distinct())
            {
                var cells = row.Cells.Select((cell, index) => row.Seconds[index] == seconds ? cell : "");
                var time = seconds.ToString(CultureInfo.InvariantCulture);
                waiting.Enqueue(new TableRow(row.Line, [time, .. cells]), (seconds, row.Line));
            }

            if (waiting.Count > MaxRowsWaiting)
            {
                throw new InputException(
                    $"{path}:{row.Line}: one channel is over {MaxRowsWaiting} rows ahead of another; save each in its own file");
            }

            // Each channel's time only rises, so nothing still to come is earlier than this row's earliest.
            var earliest = row.Seconds.Min();
            while (waiting.TryPeek(out _, out var next) && next.Seconds <= earliest)
            {
                yield return waiting.Dequeue();
            }
        }

        while (waiting.Count > 0)
        {
            yield return waiting.Dequeue();
        }
    }
}
