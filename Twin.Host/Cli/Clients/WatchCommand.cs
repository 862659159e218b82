using System.CommandLine;
using Twin.Host.Mqtt;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Cli.Clients;

internal sealed class WatchCommand : Command
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(2);
    private static readonly string[] Kinds =
        [.. TwinJson.Options.GetTypeInfo(typeof(UnitEvent)).PolymorphismOptions?.DerivedTypes
            .Select(type => $"{type.TypeDiscriminator}") ?? []];

    private readonly Argument<string[]> units = new("UNIT") { Description = "The units to watch [default: all]" };
    private readonly Option<string[]> types = Flag.List("--type", "TYPE,...", $"Only these events: {string.Join(", ", Kinds)}");
    private readonly Option<bool> states = Flag.Switch("--state", "Show states too, beginning with the present ones");
    private readonly Option<int?> count = new("--count") { HelpName = "N", Description = "Stop after this many lines" };
    private readonly Option<string> lasting =
        Flag.Text("--for", "TIME", "Stop after this long; with --count not reached by then, exit 1");
    private readonly Option<OutputFormat> format = Terminal.FormatOption(OutputFormat.Json);
    private readonly ServiceFlags service = new();

    public WatchCommand()
        : base("watch", "Show the events of a running service as they happen")
    {
        Add(units);
        this.AddAll([types, states, count, lasting, format, .. service.ForMqtt]);
        SetAction(RunAsync);
    }

    private static IEnumerable<string> OrAny(string[]? given, Func<string, string> check) =>
        given is { Length: > 0 } ? [.. given.Select(check).Distinct()] : [Topics.Any];

    private static string Kind(string word) => Kinds.FirstOrDefault(kind => kind.Equals(word, StringComparison.OrdinalIgnoreCase))
        ?? throw new InputException($"--type: {Spelling.Hint(word, Kinds)}");

    /// <summary>A misspelt unit would be watched in silence. It is no error: the unit may be added later.</summary>
    private static async Task WarnOfStrangersAsync(
        ParseResult parsed, BrokerAddress address, List<string> unseen, CancellationToken cancellation)
    {
        await using var session = new ServiceSession(address);
        await session.OpenAsync([.. unseen.Select(Topics.State)], null, cancellation);
        using var patience = new CancellationTokenSource(Patience);
        while (unseen.Count > 0 && await session.NextAsync(patience.Token) is { } state)
        {
            unseen.RemoveAll(unit => Topics.State(unit) == state.Topic);
        }

        unseen.ForEach(unit => parsed.Error().WriteLine($"warning: the service has no unit '{unit}' now"));
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var (watched, kinds) = (OrAny(parsed.GetValue(units), ServiceFlags.Unit), OrAny(parsed.GetValue(types), Kind));
        var filters = watched.SelectMany(unit => kinds.Select(kind => Topics.Events(unit, kind)))
            .Concat(parsed.GetValue(states) ? watched.Select(Topics.State) : []);
        var span = parsed.GetValue(lasting) is { } text
            ? TimeSpan.FromSeconds(Quantity.Parse(text, QuantityRange.Span with { Max = 30 * 86400 }, lasting.Name))
            : Timeout.InfiniteTimeSpan;
        var (left, address) = (parsed.GetValue(count), service.Broker(parsed));

        await using var session = new ServiceSession(address);
        await session.OpenAsync(filters, null, cancellation);
        if (parsed.GetValue(units) is { Length: > 0 })
        {
            await WarnOfStrangersAsync(parsed, address, [.. watched], cancellation);
        }

        using var signal = new StopSignal(cancellation);
        using var until = CancellationTokenSource.CreateLinkedTokenSource(signal.Token);
        until.CancelAfter(span);
        await parsed.Error().WriteLineAsync($"Watching {address}. Ctrl+C stops.");
        for (; left is null or > 0 && await session.NextAsync(until.Token) is { } heard; left--)
        {
            parsed.Print(heard, parsed.GetValue(format) == OutputFormat.Json);
        }

        return left > 0 && !signal.Token.IsCancellationRequested ? ExitCode.Failed : ExitCode.Ok;
    }
}
