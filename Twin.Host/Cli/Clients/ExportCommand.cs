using System.CommandLine;
using System.Security.Authentication;
using System.Text.Json;
using Microsoft.AspNetCore.Mvc;
using Twin.Host.Access;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Cli.Clients;

internal sealed class ExportCommand : Command
{
    private readonly Argument<string> unit = new("UNIT") { Description = "The unit's id" };
    private readonly Option<string> output =
        new("--output", "-o") { HelpName = "FILE", Description = "Where to write it [default: standard output]" };
    private readonly Option<OutputFormat> format =
        Terminal.Choice("--format", "A scenario in JSON is YAML too", OutputFormat.Json);
    private readonly ServiceFlags service = new();

    public ExportCommand()
        : base("export", "Write a unit's life as a scenario that `twin run` replays")
    {
        Add(unit);
        this.AddAll([output, format, .. service.ForHttp]);
        SetAction(RunAsync);
    }

    private static async Task<string> FetchAsync(HttpClient client, string id, CancellationToken cancellation)
    {
        try
        {
            using var response = await client.GetAsync($"api/v1/units/{id}/scenario", cancellation);
            if (response.IsSuccessStatusCode)
            {
                return await response.Content.ReadAsStringAsync(cancellation);
            }

            var problem = response.Content.Headers.ContentType?.MediaType == "application/problem+json"
                ? await response.Content.ReadFromJsonAsync<ProblemDetails>(cancellation)
                : null;
            throw new InputException(
                Spelling.Printable(problem?.Detail ?? $"{client.BaseAddress} answers {(int)response.StatusCode}", 1000));
        }
        catch (Exception problem) when (problem is HttpRequestException or TaskCanceledException or JsonException)
        {
            var cause = problem.GetBaseException() is AuthenticationException
                ? $"{Certificates.Untrusted} (see --ca)"
                : $"{problem.GetBaseException().Message.TrimEnd('.')}. {ServiceFlags.Hint} --http";
            throw new InputException($"{client.BaseAddress}: {cause}", problem);
        }
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var id = ServiceFlags.Unit(parsed.GetRequiredValue(unit));
        using var client = service.Http(parsed);
        var text = await FetchAsync(client, id, cancellation);
        await (parsed.GetValue(output) is { } path
            ? File.WriteAllTextAsync(path, text, cancellation)
            : parsed.Out().WriteAsync(text));
    }
}
