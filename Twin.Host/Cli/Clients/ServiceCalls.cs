using System.Net.Mime;
using System.Security.Authentication;
using System.Text.Json;
using Microsoft.AspNetCore.Mvc;
using Twin.Host.Access;

namespace Twin.Host.Cli.Clients;

/// <summary>Calls a running service's HTTP API, and words its failures for the command line.</summary>
internal static class ServiceCalls
{
    private const int MaxErrorLength = 1000;

    /// <returns>The body of the answer.</returns>
    /// <exception cref="InputException">The service cannot be reached, or refuses.</exception>
    public static async Task<string> CallServiceAsync(
        this HttpClient client, HttpMethod method, string path, CancellationToken cancellation)
    {
        try
        {
            using var request = new HttpRequestMessage(method, path);
            using var response = await client.SendAsync(request, cancellation);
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
