using System.CommandLine;
using System.Text.Json.Nodes;

namespace Twin.Host.Cli.Clients;

/// <summary><c>twin clear UNIT [FAULT]</c>: removes one fault, or all of them, from a live unit.</summary>
internal sealed class ClearCommand : SendingCommand
{
    private const string AllFaults = "all";

    private readonly Argument<string> kindArgument = new("FAULT")
    {
        Description = $"{AllFaults}, {FaultFlags.KindNames}",
        DefaultValueFactory = _ => AllFaults,
    };

    private readonly FaultFlags faultFlags = new();

    public ClearCommand()
        : base("clear", "Remove faults from a unit of a running service. Its latches stay, as on a bench")
    {
        Add(kindArgument);
        this.AddAll([.. faultFlags.Options, .. SharedOptions]);
    }

    protected override JsonObject BuildPayload(ParseResult parsed)
    {
        var kind = parsed.GetRequiredValue(kindArgument);
        if (!faultFlags.IsAnyGiven(parsed))
        {
            return new JsonObject { ["clear"] = kind };
        }

        // In this form "all" is refused as an unknown kind, so `clear UNIT --channel 2` cannot clear the other channels too.
        return new JsonObject { ["clear"] = faultFlags.ToJson(parsed, kind) };
    }
}
