using System.CommandLine;
using System.Text.Json.Nodes;

namespace Twin.Host.Cli.Clients;

/// <summary>The flags with which <c>twin inject</c> and <c>twin clear</c> give the fields of a fault.</summary>
internal sealed class FaultFlags
{
    /// <summary>Every kind of fault, as a list for the help.</summary>
    public static string KindNames { get; } = string.Join(", ", WireName.All<FaultKind>());

    public ImmutableArray<Option<string>> Options { get; } =
    [
        Flag.Text("--channel", "N", "The channel, counted from 1"),
        Flag.Text("--leds", "N", "How many LEDs a led-short bridges"),
        Flag.Text("--volts", "V", "How far a vf-drift moves the string"),
        Flag.Text("--part", "PART", "The part that opens, shorts or drifts, such as r_iset"),
        Flag.Text("--value", "VALUE", "Where a part-drift takes its part, such as 47k"),
    ];

    public bool IsAnyGiven(ParseResult parsed) => Options.Any(flag => parsed.GetValue(flag) is not null);

    /// <summary>The fault as it is written in a command's payload.</summary>
    public JsonObject ToJson(ParseResult parsed, string kind)
    {
        var fault = parsed.GetValuesAsJson(Options);
        fault["fault"] = kind;
        return fault;
    }
}
