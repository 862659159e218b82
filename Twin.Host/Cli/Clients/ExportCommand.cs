using System.Buffers;
using System.CommandLine;
using System.Text;
using System.Text.Json;
using Twin.Host.Files;
using Twin.Host.Files.Documents;

namespace Twin.Host.Cli.Clients;

internal sealed class ExportCommand : Command
{
    private readonly Argument<string> unit = new("UNIT") { Description = "The unit's id" };
    private readonly Option<string> output = new("--output", "-o") { HelpName = "FILE", Description = "Where to write it [default: standard output]" };
    private readonly Option<Notation> format = Terminal.Choice("--format", "How the scenario is written", Notation.Yaml, Notation.Json);
    private readonly ServiceFlags service = new();

    public ExportCommand()
        : base("export", "Write a unit's life as a scenario that `twin run` replays")
    {
        Add(unit);
        this.AddAll([output, format, .. service.ForHttp]);
        SetAction(RunAsync);
    }

    private enum Notation
    {
        Yaml,
        Json,
    }

    private static string AsJson(string yaml, string name)
    {
        var bytes = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(bytes))
        {
            JsonTree.Write(json, Document.Parse(yaml, name));
        }

        return Encoding.UTF8.GetString(bytes.WrittenSpan) + "\n";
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
                ? await response.Content.ReadFromJsonAsync<Microsoft.AspNetCore.Mvc.ProblemDetails>(cancellation)
                : null;
            throw new InputException(Spelling.Printable(problem?.Detail ?? $"{client.BaseAddress} answers {(int)response.StatusCode}", 1000));
        }
        catch (Exception problem) when (problem is HttpRequestException or TaskCanceledException or JsonException)
        {
            throw new InputException(
                $"{client.BaseAddress}: {problem.GetBaseException().Message.TrimEnd('.')}. Start the service with `twin serve`, or say where it is with --http",
                problem);
        }
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var id = ServiceFlags.Unit(parsed.GetRequiredValue(unit));
        using var client = service.Http(parsed);
        var yaml = await FetchAsync(client, id, cancellation);
        var text = parsed.GetValue(format) == Notation.Json ? AsJson(yaml, id) : yaml;
        await (parsed.GetValue(output) is { } path ? File.WriteAllTextAsync(path, text, cancellation) : parsed.Out().WriteAsync(text));
    }
}
