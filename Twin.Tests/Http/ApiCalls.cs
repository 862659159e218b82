using System.Net.Http.Headers;
using System.Text;

namespace Twin.Tests.Http;

/// <summary>Calls the HTTP API as curl would.</summary>
internal static class ApiCalls
{
    /// <summary>Three simulated units and two real ones.</summary>
    public const string MixedFleet = """
        groups:
          - { name: cluster, board: bd81a74-reference, count: 3 }
          - { name: field, board: bd81a74-reference, count: 2, source: real }
        """;

    /// <summary>A longer body waits for "100 Continue", so that a 413 arrives before the body is sent.</summary>
    private const int ExpectContinueLength = 1024;

    /// <param name="line">A method, and a path that is under <c>/api/v1</c> unless it begins with a slash.</param>
    /// <param name="user">A user whose password is the same as their name.</param>
    public static async Task<ApiResponse> CallAsync(
        this HttpClient http, string line, string? body = null, string? user = null, string? traceparent = null)
    {
        var words = line.Split(' ');
        var method = new HttpMethod(words[0]);
        var path = words[1].StartsWith('/') ? words[1] : $"api/v1/{words[1]}";
        using var request = new HttpRequestMessage(method, path);
        request.Headers.ExpectContinue = body?.Length > ExpectContinueLength;
        if (body is not null)
        {
            // The content type that curl -d gives.
            request.Content = new StringContent(body, Encoding.UTF8, "application/x-www-form-urlencoded");
        }

        if (user is not null)
        {
            var credentials = Convert.ToBase64String(Encoding.UTF8.GetBytes($"{user}:{user}"));
            request.Headers.Authorization = new AuthenticationHeaderValue("Basic", credentials);
        }

        if (traceparent is not null)
        {
            request.Headers.TryAddWithoutValidation("traceparent", traceparent);
        }

        using var response = await http.SendAsync(request);
        var responseBody = await response.Content.ReadAsStringAsync();
        return new ApiResponse((int)response.StatusCode, response.Content.Headers.ContentType?.MediaType, responseBody);
    }
}
