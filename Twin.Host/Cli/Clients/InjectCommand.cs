using System.CommandLine;
using System.Text.Json.Nodes;

namespace Twin.Host.Cli.Clients;

/// <summary><c>twin inject UNIT FAULT</c>: adds a fault to a live unit.</summary>
internal sealed class InjectCommand : SendingCommand
{
    private readonly Argument<string> kindArgument = new("FAULT") { Description = FaultFlags.KindNames };
    private readonly FaultFlags faultFlags = new();
    private readonly Option<string> durationFlag = Flag.Text("--for", "TIME", "How long it lasts [default: until it is cleared]");

    public InjectCommand()
        : base("inject", "Add a fault to a unit of a running service")
    {
        Add(kindArgument);
        this.AddAll([.. faultFlags.Options, durationFlag, .. SharedOptions]);
    }

    protected override JsonObject BuildPayload(ParseResult parsed)
    {
        var payload = parsed.GetValuesAsJson(durationFlag);
        payload["inject"] = faultFlags.ToJson(parsed, parsed.GetRequiredValue(kindArgument));
        return payload;
    }
}
