using System.Text;
using System.Text.Json;
using Twin.Actors.Chips;
using Twin.Host.Formats.Chips;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Formats.Payloads;

/// <param name="Select">Empty when the command is for every unit.</param>
internal sealed record FleetCommand(UnitCommand Command, Selection Select);

/// <summary>Reads a command, which is the same object in a scenario, over MQTT and over HTTP.</summary>
internal static class CommandReader
{
    public const int MaxIdLength = 128;
    public const int MaxPayloadBytes = 64 * 1024;

    private const int MaxTraceparentLength = 256;

    public static ImmutableArray<string> Keys { get; } = ["id", "set", "ramp", "inject", "for", "clear", "play", "traceparent"];

    public static UnitCommand Read(ReadOnlySpan<byte> utf8) => Read(Payload(utf8));

    public static UnitCommand Read(DocumentNode node) => ReadAmong(node.Map(Keys.AsSpan()));

    public static FleetCommand ReadFleet(ReadOnlySpan<byte> utf8) => ReadFleet(Payload(utf8));

    public static FleetCommand ReadFleet(DocumentNode node)
    {
        var map = node.Map([.. Keys, "select"]);
        return new FleetCommand(ReadAmong(map), map["select"] is { } select ? Selection(select) : new Selection());
    }

    /// <summary>The command among a mapping's keys. The caller checks for unknown ones.</summary>
    public static UnitCommand ReadAmong(Mapping map)
    {
        map = map.Lift("ramp", from: "set").Lift("for", from: "inject");
        var command = new UnitCommand
        {
            Id = map["id"]?.Text(MaxIdLength) is { Length: > 0 } id ? id : null,
            Set = map["set"] is { } set ? InputReader.ReadOnlyInputs(set) : null,
            Ramp = map["ramp"]?.Quantity(QuantityRange.Time),
            Inject = map["inject"] is { } fault ? FaultReader.Injected(fault) : null,
            For = map["for"]?.Quantity(QuantityRange.Span),
            Clear = map["clear"] is { } clear ? Clearing(clear) : null,
            Play = map["play"] is { } play ? Play(play) : null,

            // As W3C Trace Context asks, a bad one is dropped and never fails the request.
            Traceparent = map["traceparent"] is Scalar { Value: { Length: <= MaxTraceparentLength } trace } ? trace : null,
        };
        return command switch
        {
            { Set: null, Inject: null, Clear: null, Play: null } =>
                throw map.Error("a command needs 'set', 'inject', 'clear' or 'play'"),
            _ when command.Set == new InputChange() =>
                throw map.Need("set").Error($"give a value to some of {string.Join(", ", InputReader.Keys)}"),
            { Set: null, Ramp: not null } => throw map.Need("ramp").Error("'ramp' goes with 'set'"),
            { Inject: null, For: not null } => throw map.Need("for").Error("'for' goes with 'inject'"),
            { Set.Vcc: not null, Play: not null } =>
                throw map.Need("play").Error("a profile drives VCC, so 'set' cannot give it too"),
            _ => command,
        };
    }

    /// <summary>The id for the reply to a payload that may be wrong, or cut short, in any other way.</summary>
    public static string? IdOf(ReadOnlySpan<byte> utf8)
    {
        var options = new JsonReaderOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };
        var json = new Utf8JsonReader(utf8.StartsWith(Encoding.UTF8.Preamble) ? utf8[3..] : utf8, options);
        try
        {
            while (json.Read() && json.BytesConsumed <= MaxPayloadBytes)
            {
                if (json is { TokenType: JsonTokenType.PropertyName, CurrentDepth: 1 }
                    && Ascii.EqualsIgnoreCase(json.ValueSpan, "id"u8) && json.Read())
                {
                    var id = json.TokenType == JsonTokenType.Number ? Encoding.UTF8.GetString(json.ValueSpan) : json.GetString();
                    return id is { Length: > 0 and <= MaxIdLength } ? id : null;
                }
            }
        }
        catch (Exception problem) when (problem is JsonException or InvalidOperationException)
        {
            // It breaks off before an id, or the id is no text.
        }

        return null;
    }

    private static DocumentNode Payload(ReadOnlySpan<byte> utf8) => utf8.Length <= MaxPayloadBytes
        ? Document.FromJson(utf8)
        : throw new InputException($"the command is larger than the limit of {MaxPayloadBytes / 1024} KiB");

    private static Clearing Clearing(DocumentNode node) =>
        node.Is("all") ? Contracts.Clearing.All
        : node is Scalar && !WireName.TryParse<FaultKind>(node.Text(), out _) ? throw node.Error(
            $"expected a fault or 'all'; {Spelling.Hint(node.Text(), WireName.All<FaultKind>().Prepend("all"))}")
        : new Clearing(FaultReader.Pattern(node));

    private static Play Play(DocumentNode node) => node is Mapping map && map.Find("file") is { } file
        ? throw file.Error("only a scenario file can play a capture; paths are refused here")
        : new Play((node is Scalar ? node : node.Map("profile", "file").Need("profile")).Word<SupplyProfile>());

    private static Selection Selection(DocumentNode node)
    {
        var map = node.Map("chip", "labels", "health", "percent");
        return new Selection
        {
            Chip = map["chip"]?.Text(UnitId.MaxLength).Trim() is { } chip ? ChipFile.BuiltInName(chip) ?? chip : null,
            Labels = map["labels"] is { } labels ? LabelReader.Read(labels) : null,
            Health = map["health"]?.Word<Health>(),
            Percent = map["percent"] is { } percent
                ? new Scalar(percent.Place, percent.Text().TrimEnd(' ', '%'))
                    .Quantity(new QuantityRange(Dimension.Number, 0, 100))
                : null,
        };
    }
}
