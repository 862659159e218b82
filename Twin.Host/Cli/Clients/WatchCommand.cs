using System.CommandLine;
using Twin.Host.Mqtt;

namespace Twin.Host.Cli.Clients;

/// <summary><c>twin watch [UNIT...]</c>: subscribes to the events of live units, and prints them until it is stopped.</summary>
internal sealed class WatchCommand : Command
{
    private static readonly TimeSpan RetainedStateTimeout = TimeSpan.FromSeconds(2);
    private static readonly QuantityRange DurationRange = QuantityRange.Duration with { Max = 30 * TimeSpan.SecondsPerDay };
    private static readonly string[] EventTypes = ListEventTypes();

    private readonly Argument<string[]> unitsArgument = new("UNIT") { Description = "The units to watch [default: all]" };

    private readonly Option<string[]> typesFlag =
        Flag.List("--type", "TYPE,...", $"Only these events: {string.Join(", ", EventTypes)}");

    private readonly Option<bool> stateFlag = Flag.Switch("--state", "Show states too, beginning with the present ones");
    private readonly Option<string> countFlag = Flag.Text("--count", "N", "Stop after this many lines");

    private readonly Option<string> durationFlag =
        Flag.Text("--for", "TIME", "Stop after this long; with --count not reached by then, exit 1");

    private readonly Option<OutputFormat> formatFlag = Flag.Format(OutputFormat.Json);
    private readonly ServiceFlags serviceFlags = new();

    public WatchCommand()
        : base("watch", "Show the events of a running service as they happen")
    {
        Add(unitsArgument);
        this.AddAll([typesFlag, stateFlag, countFlag, durationFlag, formatFlag, .. serviceFlags.MqttClientOptions]);
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var unitIds = ReadDistinct(parsed.GetValue(unitsArgument), ServiceFlags.ValidateUnitId);
        var eventTypes = ReadDistinct(parsed.GetValue(typesFlag), ParseEventType);
        var filters = BuildTopicFilters(unitIds, eventTypes, includeStates: parsed.GetValue(stateFlag));
        var count = parsed.GetNode(countFlag)?.ReadWholeNumber(1, int.MaxValue);
        var duration = parsed.GetDuration(durationFlag, DurationRange) ?? Timeout.InfiniteTimeSpan;
        var address = serviceFlags.ReadBrokerAddress(parsed);

        await using var session = new ServiceSession(address);
        await session.OpenAsync(filters, request: null, cancellation);
        if (unitIds.Length > 0)
        {
            await WarnOfUnknownUnitsAsync(parsed, address, unitIds, cancellation);
        }

        using var signal = new StopSignal(cancellation);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(signal.Token);
        stop.CancelAfter(duration);
        await parsed.Error().WriteLineAsync($"Watching {address}. Ctrl+C stops.");

        var printer = new LiveMessagePrinter(parsed, parsed.GetValue(formatFlag));
        var printed = await PrintMessagesAsync(session, printer, count ?? long.MaxValue, stop.Token);

        var isShortOfCount = count is not null && printed < count;
        var wasInterrupted = signal.Token.IsCancellationRequested;
        return isShortOfCount && !wasInterrupted ? ExitCode.Failed : ExitCode.Ok;
    }

    private static string[] ReadDistinct(string[]? words, Func<string, string> parse) =>
        words is null ? [] : [.. words.Select(parse).Distinct()];

    /// <summary>The values that an event's <c>type</c> can have, which are also the last level of its topic.</summary>
    private static string[] ListEventTypes()
    {
        var derivedTypes = TwinJson.Options.GetTypeInfo(typeof(UnitEvent)).PolymorphismOptions?.DerivedTypes ?? [];
        return [.. derivedTypes.Select(type => $"{type.TypeDiscriminator}")];
    }

    private static string ParseEventType(string word)
    {
        var match = EventTypes.FirstOrDefault(type => type.Equals(word, StringComparison.OrdinalIgnoreCase));
        return match ?? throw new InputException($"--type: {Spelling.Hint(word, EventTypes)}");
    }

    /// <summary>An empty list of units or of types stands for all of them.</summary>
    private static List<string> BuildTopicFilters(string[] unitIds, string[] eventTypes, bool includeStates)
    {
        var unitLevels = unitIds.DefaultIfEmpty(Topics.Any);
        var typeLevels = eventTypes.DefaultIfEmpty(Topics.Any);
        var filters = new List<string>();
        foreach (var unit in unitLevels)
        {
            filters.AddRange(typeLevels.Select(type => Topics.Events(unit, type)));
        }

        if (includeStates)
        {
            filters.AddRange(unitLevels.Select(Topics.State));
        }

        return filters;
    }

    /// <summary>
    /// Warns of each unit that has no retained state, since a misspelt id would otherwise just print nothing.
    /// It is not an error, because the unit may be added later.
    /// </summary>
    private static async Task WarnOfUnknownUnitsAsync(
        ParseResult parsed, BrokerAddress address, string[] unitIds, CancellationToken cancellation)
    {
        await using var session = new ServiceSession(address);
        await session.OpenAsync(unitIds.Select(Topics.State), request: null, cancellation);

        var unknown = unitIds.ToList();
        using var timeout = new CancellationTokenSource(RetainedStateTimeout);
        while (unknown.Count > 0 && await session.ReceiveAsync(timeout.Token) is { } message)
        {
            unknown.RemoveAll(unitId => Topics.State(unitId) == message.Topic);
        }

        foreach (var unitId in unknown)
        {
            parsed.WriteWarning($"the service has no unit '{unitId}' now");
        }
    }

    /// <returns>How many messages were printed.</returns>
    private static async Task<long> PrintMessagesAsync(
        ServiceSession session, LiveMessagePrinter printer, long maxMessages, CancellationToken stop)
    {
        long printed = 0;
        while (printed < maxMessages && await session.ReceiveAsync(stop) is { } message)
        {
            var wasPrinted = printer.TryPrint(message);
            if (wasPrinted)
            {
                printed++;
            }
        }

        return printed;
    }
}
