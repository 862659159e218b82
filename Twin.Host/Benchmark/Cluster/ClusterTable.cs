using Spectre.Console;

namespace Twin.Host.Benchmark.Cluster;

/// <summary>Lays out a <see cref="ClusterReport"/> as the table that <c>twin bench --nodes</c> prints.</summary>
internal static class ClusterTable
{
    private const double BytesPerMegabyte = 1e6;

    public static Table Create(ClusterReport report)
    {
        var table = new Table().Border(TableBorder.Simple).AddColumns("Stage", "Figure", "Measured");
        var fleet = $"{report.Units} simulated and {report.RealUnits} real; {report.Nodes.Length} nodes on {report.Cores} cores";
        table.AddFigure("Fleet", "units", fleet);
        table.AddFigure("Start", "ready after", $"{report.ReadySeconds} s; a yardstick takes {report.YardstickMs} ms");
        table.AddFigure("Each node", "units", Join(report.Nodes, node => $"{node.Units}"));
        table.AddFigure("", "resident memory", Join(report.Nodes, node => $"{node.ResidentBytes / BytesPerMegabyte:F0} MB"));
        table.AddFigure("", "idle CPU", Join(report.Nodes, node => $"{node.IdleCpu * 100:F1} %"));
        foreach (var load in report.Loads)
        {
            table.AddFigure($"QoS {load.Qos}", "samples", $"{load.Samples} in {load.Seconds} s; {load.Lost} lost");
            table.AddFigure("", "messages read", Join(load.Nodes, node => $"{node.Read}"));
            table.AddFigure("", "samples taken", Join(load.Nodes, node => $"{node.Taken}"));
            table.AddFigure("", "CPU for one of the fleet's", Join(load.Nodes, node => $"{node.Microseconds:F0} µs"));
            table.AddFigure("", "the broker's", $"{load.BrokerMicroseconds:F0} µs");
            table.AddFigure("", "the database's", load.DatabaseMicroseconds is { } used ? $"{used:F0} µs" : "not known");
        }

        if (report.Failover is { } failover)
        {
            table.AddFigure("Kill", "units of the node", $"{failover.UnitsOfNode}");
            table.AddFigure("", "served again after", $"{failover.Seconds} s");
            table.AddFigure("", "commands", $"{failover.Commands}; {failover.Unanswered} unanswered");
        }

        return table;
    }

    private static void AddFigure(this Table table, string stage, string figure, string measured) =>
        table.AddRow(new Text(stage), new Text(figure), new Text(measured));

    private static string Join<T>(IEnumerable<T> nodes, Func<T, string> format) => string.Join(", ", nodes.Select(format));
}
