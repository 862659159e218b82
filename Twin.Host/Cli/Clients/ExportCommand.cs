using System.CommandLine;

namespace Twin.Host.Cli.Clients;

/// <summary><c>twin export UNIT</c>: downloads a live unit's history over HTTP, as a scenario.</summary>
internal sealed class ExportCommand : Command
{
    private readonly Argument<string> unitArgument = new("UNIT") { Description = "The unit's id" };

    private readonly Option<string> outputFlag =
        new("--output", "-o") { HelpName = "FILE", Description = "Where to write it [default: standard output]" };

    /// <summary>There is only one format. The flag is accepted so that a script can pass it to every client command.</summary>
    private readonly Option<OutputFormat> formatFlag =
        Flag.Choice("--format", "A scenario in JSON is YAML too", OutputFormat.Json);

    private readonly ServiceFlags serviceFlags = new();

    public ExportCommand()
        : base("export", "Write a unit's life as a scenario that `twin run` replays")
    {
        Add(unitArgument);
        this.AddAll([outputFlag, formatFlag, .. serviceFlags.HttpClientOptions]);
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var unitId = ServiceFlags.ValidateUnitId(parsed.GetRequiredValue(unitArgument));
        using var client = serviceFlags.CreateHttpClient(parsed);
        var scenario = await client.CallServiceAsync(HttpMethod.Get, $"api/v1/units/{unitId}/scenario", cancellation);
        if (parsed.GetValue(outputFlag) is { } path)
        {
            await File.WriteAllTextAsync(path, scenario, cancellation);
        }
        else
        {
            await parsed.Out().WriteAsync(scenario);
        }

        return ExitCode.Ok;
    }
}
