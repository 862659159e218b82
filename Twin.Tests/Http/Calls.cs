using System.Net.Http.Headers;
using System.Text;
using System.Text.Json;

namespace Twin.Tests.Http;

internal sealed record Answer(int Status, string? ContentType, string Body)
{
    public JsonElement Json => JsonSerializer.Deserialize<JsonElement>(Body);

    public T As<T>() => TwinJson.Read<T>(Encoding.UTF8.GetBytes(Body));

    public void AssertProblem(int status, string detail)
    {
        Assert.True((Status, ContentType) == (status, "application/problem+json"), $"{this}");
        Assert.Equal(status, Json.GetProperty("status").GetInt32());
        Assert.Contains(detail, Json.GetProperty("detail").GetString());
    }
}

internal static class Calls
{
    public const string MixedFleet = """
        groups:
          - { name: cluster, board: bd81a74-reference, count: 3 }
          - { name: field, board: bd81a74-reference, count: 2, source: real }
        """;

    /// <param name="line">A method, and a path that is under <c>/api/v1</c> unless it begins with a slash.</param>
    /// <param name="user">Whose password is the same as their name.</param>
    public static async Task<Answer> CallAsync(
        this HttpClient http, string line, string? body = null, string? user = null, string? traceparent = null)
    {
        var words = line.Split(' ');
        using var request = new HttpRequestMessage(
            new HttpMethod(words[0]), words[1].StartsWith('/') ? words[1] : $"api/v1/{words[1]}");

        // As curl -d sends it.
        request.Content = body is null ? null : new StringContent(body, Encoding.UTF8, "application/x-www-form-urlencoded");
        request.Headers.ExpectContinue = body?.Length > 1024;
        var credentials = Convert.ToBase64String(Encoding.UTF8.GetBytes($"{user}:{user}"));
        request.Headers.Authorization = user is null ? null : new AuthenticationHeaderValue("Basic", credentials);
        request.Headers.TryAddWithoutValidation("traceparent", traceparent is null ? [] : [traceparent]);
        using var response = await http.SendAsync(request);
        return new Answer(
            (int)response.StatusCode, response.Content.Headers.ContentType?.MediaType,
            await response.Content.ReadAsStringAsync());
    }
}
