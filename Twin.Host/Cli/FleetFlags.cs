using System.CommandLine;
using System.Net;
using Twin.Actors.Fleets;
using Twin.Host.History;
using Twin.Host.Storage;

namespace Twin.Host.Cli;

/// <summary>The flags of <c>twin serve</c> that say where the fleet is stored and how it runs.</summary>
internal sealed class FleetFlags
{
    private const string Forever = "forever";
    private const string Off = "off";

    private static readonly QuantityRange RetentionRange =
        QuantityRange.Duration with { Min = 1, Max = 36500 * TimeSpan.SecondsPerDay };

    private static readonly QuantityRange HeartbeatRange =
        QuantityRange.Duration with { Min = 0.1, Max = 30 * TimeSpan.SecondsPerDay };

    private readonly Option<string> dataFlag =
        Flag.Text("--data", "DIR", "The folder of the SQLite journal [default: your own data folder]");

    private readonly Option<string> databaseFlag =
        Flag.Text("--database", "URL", "PostgreSQL, in place of SQLite: postgres://user@host/name");

    private readonly Option<string> retentionFlag =
        Flag.Text("--retention", "TIME", $"How long events are kept, or '{Forever}' [default: 30d]");

    private readonly Option<string> historyFlag = Flag.Text(
        "--history", "TIME", $"How long readings are kept, '{Forever}' or '{Off}' [default: --retention if given, else 400d]");

    private readonly Option<string> historySamplesFlag =
        Flag.Text("--history-samples", "TIME", "How long every sample is kept whole, before it is thinned [default: 1d]");

    private readonly Option<string> heartbeatFlag =
        Flag.Text("--heartbeat", "TIME", "How often an unchanged state goes out [default: 60s]");

    private readonly Option<string> clusterFlag =
        Flag.Text("--cluster", "[HOST:]PORT", "Be a node of a cluster, at this address (loopback by default)");

    private readonly Option<string> joinFlag =
        Flag.Text("--join", "HOST:PORT,...", "The cluster's seed nodes, in the same order on every node");

    public IEnumerable<Option> Options =>
        [dataFlag, databaseFlag, retentionFlag, historyFlag, historySamplesFlag, heartbeatFlag, clusterFlag, joinFlag];

    public StorageOptions ReadStorage(ParseResult parsed) => new()
    {
        DataFolder = parsed.GetValue(dataFlag),
        Database = parsed.GetValue(databaseFlag),
        Retention = ReadRetention(parsed, retentionFlag, new StorageOptions().Retention),
    };

    public HistoryOptions ReadHistory(ParseResult parsed)
    {
        var defaults = new HistoryOptions();
        var isOff = Off.Equals(parsed.GetValue(historyFlag), StringComparison.OrdinalIgnoreCase);
        var retention = ReadRetention(parsed, retentionFlag, defaults.Retention);
        return new HistoryOptions
        {
            IsEnabled = !isOff,
            Retention = isOff ? retention : ReadRetention(parsed, historyFlag, retention),
            SamplesKeptFor = parsed.GetDuration(historySamplesFlag, RetentionRange) ?? defaults.SamplesKeptFor,
        };
    }

    /// <summary>The options of the fleet, without its units.</summary>
    public FleetOptions ReadFleet(ParseResult parsed) => new()
    {
        Heartbeat = parsed.GetDuration(heartbeatFlag, HeartbeatRange) ?? new FleetOptions().Heartbeat,
        Cluster = ReadCluster(parsed),
    };

    /// <returns>Null for <c>forever</c>.</returns>
    private static TimeSpan? ReadRetention(ParseResult parsed, Option<string> flag, TimeSpan? byDefault)
    {
        if (Forever.Equals(parsed.GetValue(flag), StringComparison.OrdinalIgnoreCase))
        {
            return null;
        }

        return parsed.GetDuration(flag, RetentionRange) ?? byDefault;
    }

    /// <returns>Null for a service that runs alone.</returns>
    private ClusterNodeOptions? ReadCluster(ParseResult parsed)
    {
        var seedList = parsed.GetValue(joinFlag);
        if (parsed.GetValue(clusterFlag) is not { } ownAddress)
        {
            if (seedList is not null)
            {
                throw new InputException("--join: give this node's own address too, with --cluster");
            }

            return null;
        }

        var address = ParseNodeAddress(ownAddress, clusterFlag);
        if (parsed.GetValue(databaseFlag) is null)
        {
            throw new InputException("--cluster: the nodes of a cluster share a PostgreSQL journal; give it with --database");
        }

        // With no seeds to join, the node is its own seed and starts the cluster.
        if (seedList is null)
        {
            return new ClusterNodeOptions(address, [address]);
        }

        var seeds = seedList.Split(',', StringSplitOptions.TrimEntries).Select(seed => ParseNodeAddress(seed, joinFlag));
        return new ClusterNodeOptions(address, [.. seeds]);
    }

    /// <summary>Parses <c>HOST:PORT</c>, or a port alone, which is on loopback.</summary>
    private static DnsEndPoint ParseNodeAddress(string text, Option flag)
    {
        var hostAndPort = text.Contains(':') ? text : $"{IPAddress.Loopback}:{text}";
        if (!Uri.TryCreate($"tcp://{hostAndPort}", UriKind.Absolute, out var uri) || !IsNodeAddress(uri))
        {
            throw new InputException(
                $"{flag.Name}: '{text}' is no address at which nodes can reach each other, like 127.0.0.1:2552");
        }

        return new DnsEndPoint(uri.Host, uri.Port);
    }

    /// <summary>Other nodes connect to this address, so it cannot stand for "any port" or "every interface".</summary>
    private static bool IsNodeAddress(Uri uri)
    {
        var isOnlyHostAndPort = uri.UserInfo.Length == 0 && uri.PathAndQuery == "/";
        var isWildcardHost = uri.Host is "0.0.0.0" or "[::]";
        return isOnlyHostAndPort && uri.Port > 0 && !isWildcardHost;
    }
}
