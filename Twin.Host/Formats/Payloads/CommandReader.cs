using System.Text;
using System.Text.Json;
using Twin.Actors.Chips;
using Twin.Actors.Fleets.Live;
using Twin.Actors.Readers.Chips;
using Twin.Actors.Readers.Commands;

namespace Twin.Host.Formats.Payloads;

/// <summary>A command for many units.</summary>
/// <param name="Select">Empty when the command is for every unit.</param>
internal sealed record FleetCommand(UnitCommand Command, Selection Select);

/// <summary>Reads a command, which is the same object in a scenario, over MQTT and over HTTP.</summary>
internal static class CommandReader
{
    public const int MaxIdLength = 128;
    public const int MaxPayloadBytes = 64 * 1024;

    private const int MaxTraceparentLength = 256;
    private const int LongestFleetAdvanceSeconds = 10;

    private static readonly QuantityRange Percent = new(Dimension.Number, 0, 100);
    private static readonly InputChange NoChange = new();

    /// <summary>The keys that a scenario's step does not have.</summary>
    private static readonly string[] LiveKeys = ["expires", "advance", "until"];

    public static ImmutableArray<string> Keys { get; } = ["id", "set", "ramp", "inject", "for", "clear", "play", "traceparent"];

    public static UnitCommand Read(ReadOnlySpan<byte> utf8) => Read(ParsePayload(utf8));

    public static UnitCommand Read(DocumentNode node) => ReadIgnoringOtherKeys(node.AsMappingWithKeys([.. Keys, .. LiveKeys]));

    public static FleetCommand ReadFleetCommand(ReadOnlySpan<byte> utf8) => ReadFleetCommand(ParsePayload(utf8));

    public static FleetCommand ReadFleetCommand(DocumentNode node)
    {
        var map = node.AsMappingWithKeys([.. Keys, .. LiveKeys, "select"]);
        var command = ReadIgnoringOtherKeys(map);
        if (command.Advance > LongestFleetAdvanceSeconds)
        {
            throw map.Require("advance").Error(
                $"other commands wait for a fleet command, so it advances by at most {LongestFleetAdvanceSeconds} s");
        }

        var selection = map["select"] is { } select ? ReadSelection(select) : new Selection();
        return new FleetCommand(command, selection);
    }

    /// <summary>Reads the command among a mapping's keys. The caller checks for unknown ones.</summary>
    public static UnitCommand ReadIgnoringOtherKeys(Mapping map)
    {
        map = map.MoveUp("ramp", from: "set").MoveUp("for", from: "inject");
        var command = new UnitCommand
        {
            Id = map["id"]?.ReadText(MaxIdLength) is { Length: > 0 } id ? id : null,
            Set = map["set"] is { } set ? InputReader.Read(set) : null,
            Ramp = map["ramp"]?.ReadQuantity(QuantityRange.Time),
            Inject = map["inject"] is { } fault ? FaultReader.ReadComplete(fault) : null,
            For = map["for"]?.ReadQuantity(QuantityRange.Duration),
            Clear = map["clear"] is { } clear ? ReadClear(clear) : null,
            Play = map["play"] is { } play ? ReadPlay(play) : null,
            Advance = map["advance"] is { } span ? ReadAdvanceSeconds(span) : null,
            Until = map["until"]?.ReadEnum<AdvanceStop>(),
            Traceparent = ReadTraceparent(map["traceparent"]),
            Expires = map["expires"] is { } expires ? ReadExpires(expires) : null,
        };
        CheckKeysFitTogether(command, map);
        return command;
    }

    /// <summary>Finds the id for the reply to a payload that may be wrong, or cut short, in any other way.</summary>
    public static string? FindId(ReadOnlySpan<byte> utf8)
    {
        var json = new Utf8JsonReader(Document.SkipByteOrderMark(utf8), JsonTree.ReaderOptions);
        try
        {
            while (json.Read() && json.BytesConsumed <= MaxPayloadBytes)
            {
                var isTopLevelKey = json.TokenType == JsonTokenType.PropertyName && json.CurrentDepth == 1;
                if (isTopLevelKey && Ascii.EqualsIgnoreCase(json.ValueSpan, "id"u8))
                {
                    return ReadIdValue(ref json);
                }
            }
        }
        catch (Exception problem) when (problem is JsonException or InvalidOperationException)
        {
            // It breaks off before an id, or the id is no text.
        }

        return null;
    }

    private static string? ReadIdValue(ref Utf8JsonReader json)
    {
        json.Read();
        var id = json.TokenType == JsonTokenType.Number ? Encoding.UTF8.GetString(json.ValueSpan) : json.GetString();
        return id is { Length: > 0 and <= MaxIdLength } ? id : null;
    }

    private static DocumentNode ParsePayload(ReadOnlySpan<byte> utf8)
    {
        if (utf8.Length > MaxPayloadBytes)
        {
            throw new InputException($"the command is larger than the limit of {MaxPayloadBytes / 1024} KiB");
        }

        return Document.FromJson(utf8);
    }

    private static void CheckKeysFitTogether(UnitCommand command, Mapping map)
    {
        if (command is { Until: not null, Advance: null })
        {
            throw map.Require("until").Error("'until' goes with 'advance', which says how long to wait at most");
        }

        if (command is { Set: null, Inject: null, Clear: null, Play: null, Advance: null })
        {
            throw map.Error("a command needs 'set', 'inject', 'clear' or 'play', or for a stepped unit 'advance'");
        }

        if (command.Set == NoChange)
        {
            throw map.Require("set").Error($"give a value to some of {string.Join(", ", InputReader.Keys)}");
        }

        if (command.Ramp is not null && command.Set is null)
        {
            throw map.Require("ramp").Error("'ramp' goes with 'set'");
        }

        if (command.For is not null && command.Inject is null)
        {
            throw map.Require("for").Error("'for' goes with 'inject'");
        }

        if (command.Play is not null && command.Set?.Vcc is not null)
        {
            throw map.Require("play").Error("a profile drives VCC, so 'set' cannot give it too");
        }
    }

    /// <summary>A span such as <c>30s</c> is refused: nobody knows how long the command has been on its way.</summary>
    private static DateTime ReadExpires(DocumentNode node)
    {
        var time = SampleKeys.ParseTime(node);
        var isSpan = time > DateTime.UnixEpoch && time < DateTime.UnixEpoch.AddYears(1);
        if (time is null || isSpan)
        {
            throw SampleKeys.CreateTimeError(node);
        }

        return time.Value;
    }

    private static double ReadAdvanceSeconds(DocumentNode node)
    {
        var seconds = node.ReadQuantity(Dimension.Seconds);
        if (seconds < QuantityRange.Duration.Min || seconds > StepRun.LongestAdvanceSeconds)
        {
            throw node.ExpectedError("a time from 1 ns to 365 days");
        }

        return seconds;
    }

    /// <summary>As W3C Trace Context asks, a bad one is dropped and never fails the request.</summary>
    private static string? ReadTraceparent(DocumentNode? node)
    {
        var text = (node as Scalar)?.Value;
        return text?.Length <= MaxTraceparentLength ? text : null;
    }

    /// <summary>Reads <c>all</c>, a kind of fault, or some of a fault's fields.</summary>
    private static Clearing ReadClear(DocumentNode node)
    {
        if (node.IsWord("all"))
        {
            return Clearing.All;
        }

        if (node is Scalar && !WireName.TryParse<FaultKind>(node.ReadText(), out _))
        {
            var hint = Spelling.Hint(node.ReadText(), WireName.All<FaultKind>().Prepend("all"));
            throw node.Error($"expected a fault or 'all'; {hint}");
        }

        return new Clearing(FaultReader.ReadPartial(node));
    }

    /// <summary>Reads <c>crank-2</c> or <c>{ profile: crank-2 }</c>.</summary>
    private static Play ReadPlay(DocumentNode node)
    {
        // A scenario's reader has taken its captures out before it gets here.
        if (node is Mapping map && map.Find("file") is { } file)
        {
            throw file.Error("only a scenario file can play a capture; paths are refused here");
        }

        var profile = node is Scalar ? node : node.AsMappingWithKeys("profile", "file").Require("profile");
        return new Play(profile.ReadEnum<SupplyProfile>());
    }

    private static Selection ReadSelection(DocumentNode node)
    {
        var map = node.AsMappingWithKeys("chip", "labels", "health", "percent");
        return new Selection
        {
            Chip = map["chip"] is { } chip ? ReadChipName(chip) : null,
            Labels = map["labels"] is { } labels ? LabelReader.Read(labels) : null,
            Health = map["health"]?.ReadEnum<Health>(),
            Percent = map["percent"] is { } percent ? ReadPercent(percent) : null,
        };
    }

    /// <summary>An ordering code selects its chip. Any other name may be that of a user's own chip.</summary>
    private static string ReadChipName(DocumentNode node)
    {
        var name = node.ReadText(UnitId.MaxLength).Trim();
        return ChipFile.FindBuiltInName(name) ?? name;
    }

    /// <summary><c>5</c> and <c>5%</c> are both 5.</summary>
    private static double ReadPercent(DocumentNode node)
    {
        var number = new Scalar(node.Place, node.ReadText().TrimEnd(' ', '%'));
        return number.ReadQuantity(Percent);
    }
}
