using System.CommandLine;
using System.Text.Json.Nodes;

namespace Twin.Host.Cli.Clients;

/// <summary><c>twin advance UNIT TIME</c>: moves a stepped unit's time.</summary>
internal sealed class AdvanceCommand : SendingCommand
{
    private readonly Argument<string> spanArgument = new("TIME") { Description = "How far, such as 500ms" };

    private readonly Option<string> untilFlag = Flag.Text("--until", "fail", "Stop early at the next change of a FAIL pin");

    public AdvanceCommand()
        : base("advance", "Move the time of a stepped unit of a running service")
    {
        Add(spanArgument);
        this.AddAll([untilFlag, .. SharedOptions]);
    }

    protected override JsonObject BuildPayload(ParseResult parsed)
    {
        var payload = parsed.GetValuesAsJson(untilFlag);
        payload["advance"] = parsed.GetRequiredValue(spanArgument);
        return payload;
    }
}
