using System.CommandLine;
using System.Text;
using Twin.Host.Http;

namespace Twin.Host.Cli.Clients;

/// <summary><c>twin strays</c>: lists or clears the retained states of units that a running fleet does not have.</summary>
internal sealed class StraysCommand : Command
{
    private readonly Option<bool> clearFlag = Flag.Switch("--clear", "Clear their retained topics");

    private readonly Option<OutputFormat> formatFlag =
        Flag.Choice("--format", "One id on each line, or the API's answer", OutputFormat.Table, OutputFormat.Json);

    private readonly ServiceFlags serviceFlags = new();

    public StraysCommand()
        : base("strays", "List the units that have a state on the broker but are not in the fleet")
    {
        this.AddAll([clearFlag, formatFlag, .. serviceFlags.HttpClientOptions]);
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        using var client = serviceFlags.CreateHttpClient(parsed);
        var method = parsed.GetValue(clearFlag) ? HttpMethod.Delete : HttpMethod.Get;
        var json = await client.CallServiceAsync(method, "api/v1/fleet/strays", cancellation);
        if (parsed.GetValue(formatFlag) == OutputFormat.Json)
        {
            await parsed.Out().WriteLineAsync(json);
            return ExitCode.Ok;
        }

        foreach (var unit in TwinJson.Read<StrayList>(Encoding.UTF8.GetBytes(json)).Units)
        {
            await parsed.Out().WriteLineAsync(unit);
        }

        return ExitCode.Ok;
    }
}
