using System.CommandLine;
using System.Net;
using Twin.Actors.Fleets;
using Twin.Host.Parsing;
using Twin.Host.Storage;

namespace Twin.Host.Cli;

/// <summary>The flags of <c>twin serve</c> that say where the fleet is stored and how it runs.</summary>
internal sealed class FleetFlags
{
    private const double Day = 86400;
    private const string Forever = "forever";

    private readonly Option<string> data =
        Flag.Text("--data", "DIR", "The folder of the SQLite journal [default: your own data folder]");

    private readonly Option<string> database =
        Flag.Text("--database", "URL", "PostgreSQL, in place of SQLite: postgres://user@host/name");

    private readonly Option<string> retention =
        Flag.Text("--retention", "TIME", $"How long events are kept, or '{Forever}' [default: 30d]");

    private readonly Option<string> heartbeat =
        Flag.Text("--heartbeat", "TIME", "How often an unchanged state goes out [default: 60s]");

    private readonly Option<string> cluster =
        Flag.Text("--cluster", "[HOST:]PORT", "Be a node of a cluster, at this address (loopback by default)");

    private readonly Option<string> join =
        Flag.Text("--join", "HOST:PORT,...", "The cluster's seed nodes, in the same order on every node");

    public IEnumerable<Option> Options => [data, database, retention, heartbeat, cluster, join];

    public StorageOptions ReadStorage(ParseResult parsed)
    {
        var defaults = new StorageOptions();
        return new StorageOptions
        {
            DataFolder = parsed.GetValue(data),
            Database = parsed.GetValue(database),
            Retention = Forever.Equals(parsed.GetValue(retention), StringComparison.OrdinalIgnoreCase)
                ? null
                : Span(parsed, retention, 1, 36500 * Day) ?? defaults.Retention,
        };
    }

    /// <summary>Everything but the units.</summary>
    public FleetOptions Read(ParseResult parsed)
    {
        var defaults = new FleetOptions();
        return new FleetOptions
        {
            Heartbeat = Span(parsed, heartbeat, 0.1, 30 * Day) ?? defaults.Heartbeat,
            Cluster = ReadCluster(parsed),
        };
    }

    private static TimeSpan? Span(ParseResult parsed, Option<string> flag, double minSeconds, double maxSeconds) =>
        parsed.GetValue(flag) is { } text
            ? TimeSpan.FromSeconds(
                Quantity.Parse(text, QuantityRange.Span with { Min = minSeconds, Max = maxSeconds }, flag.Name))
            : null;

    private static DnsEndPoint Address(string text, Option flag) =>
        Uri.TryCreate($"tcp://{(text.Contains(':') ? text : $"{IPAddress.Loopback}:{text}")}", UriKind.Absolute, out var uri)
        && uri is { Port: > 0, UserInfo: "", PathAndQuery: "/", Host: not ("0.0.0.0" or "[::]") }
            ? new DnsEndPoint(uri.Host, uri.Port)
            : throw new InputException(
                $"{flag.Name}: '{text}' is no address at which nodes can reach each other, like 127.0.0.1:2552");

    private ClusterOptions? ReadCluster(ParseResult parsed)
    {
        var seeds = parsed.GetValue(join)?.Split(',', StringSplitOptions.TrimEntries).Select(seed => Address(seed, join));
        if (parsed.GetValue(cluster) is not { } text)
        {
            return seeds is null ? null : throw new InputException("--join: give this node's own address too, with --cluster");
        }

        var address = Address(text, cluster);
        return parsed.GetValue(database) is null
            ? throw new InputException("--cluster: the nodes of a cluster share a PostgreSQL journal; give it with --database")
            : new ClusterOptions(address, [.. seeds ?? [address]]);
    }
}
