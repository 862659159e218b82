using System.CommandLine;
using System.Net.Mime;
using System.Security.Authentication;
using System.Text.Json;
using Microsoft.AspNetCore.Mvc;
using Twin.Host.Access;

namespace Twin.Host.Cli.Clients;

/// <summary><c>twin export UNIT</c>: downloads a live unit's history over HTTP, as a scenario.</summary>
internal sealed class ExportCommand : Command
{
    private const int MaxErrorLength = 1000;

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
        var scenario = await DownloadScenarioAsync(client, unitId, cancellation);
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

    private static async Task<string> DownloadScenarioAsync(HttpClient client, string unitId, CancellationToken cancellation)
    {
        try
        {
            using var response = await client.GetAsync($"api/v1/units/{unitId}/scenario", cancellation);
            if (!response.IsSuccessStatusCode)
            {
                var detail = await ReadProblemDetailAsync(response.Content, cancellation);
                var message = detail ?? $"{client.BaseAddress} answers {(int)response.StatusCode}";
                throw new InputException(Spelling.Printable(message, MaxErrorLength));
            }

            return await response.Content.ReadAsStringAsync(cancellation);
        }
        catch (Exception problem) when (problem is HttpRequestException or TaskCanceledException or JsonException)
        {
            throw new InputException($"{client.BaseAddress}: {DescribeFailure(problem)}", problem);
        }
    }

    /// <returns>The service's own explanation (RFC 9457), or null when the answer has none.</returns>
    private static async Task<string?> ReadProblemDetailAsync(HttpContent content, CancellationToken cancellation)
    {
        if (content.Headers.ContentType?.MediaType != MediaTypeNames.Application.ProblemJson)
        {
            return null;
        }

        var problem = await content.ReadFromJsonAsync<ProblemDetails>(cancellation);
        return problem?.Detail;
    }

    private static string DescribeFailure(Exception problem)
    {
        var cause = problem.GetBaseException();
        if (cause is AuthenticationException)
        {
            return $"{Certificates.UntrustedMessage} (see --ca)";
        }

        return $"{cause.Message.TrimEnd('.')}. {ServiceFlags.UnreachableHint} --http";
    }
}
