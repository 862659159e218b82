using System.CommandLine;
using System.Text.Json.Nodes;

namespace Twin.Host.Cli.Clients;

/// <summary>A command that names a fault.</summary>
internal abstract class FaultCommand(string name, string description) : SendingCommand(name, description)
{
    protected static string Kinds { get; } = string.Join(", ", WireName.All<FaultKind>());

    protected ImmutableArray<Option<string>> Fields { get; } =
    [
        Flag.Text("--channel", "N", "The channel, counted from 1"),
        Flag.Text("--leds", "N", "How many LEDs a led-short bridges"),
        Flag.Text("--volts", "V", "How far a vf-drift moves the string"),
        Flag.Text("--part", "PART", "The part that opens, shorts or drifts, such as r_iset"),
        Flag.Text("--value", "VALUE", "Where a part-drift takes its part, such as 47k"),
    ];

    protected JsonObject Fault(ParseResult parsed, string kind)
    {
        var fault = Given(parsed, Fields);
        fault["fault"] = kind;
        return fault;
    }
}

internal sealed class InjectCommand : FaultCommand
{
    private readonly Argument<string> fault = new("FAULT") { Description = Kinds };
    private readonly Option<string> lasting = Flag.Text("--for", "TIME", "How long it lasts [default: until it is cleared]");

    public InjectCommand()
        : base("inject", "Add a fault to a unit of a running service")
    {
        Add(fault);
        Takes([.. Fields, lasting]);
    }

    protected override JsonObject Compose(ParseResult parsed)
    {
        var command = Given(parsed, lasting);
        command["inject"] = Fault(parsed, parsed.GetRequiredValue(fault));
        return command;
    }
}

internal sealed class ClearCommand : FaultCommand
{
    private const string All = "all";

    private readonly Argument<string> fault = new("FAULT") { Description = $"{All}, {Kinds}", DefaultValueFactory = _ => All };

    public ClearCommand()
        : base("clear", "Remove faults from a unit of a running service. Its latches stay, as on a bench")
    {
        Add(fault);
        Takes(Fields);
    }

    // With a field given, `all` is refused as a fault's name; it must not clear more than was meant.
    protected override JsonObject Compose(ParseResult parsed) => new()
    {
        ["clear"] = Given(parsed, Fields).Count == 0
            ? parsed.GetRequiredValue(fault)
            : Fault(parsed, parsed.GetRequiredValue(fault)),
    };
}
