using System.Text;
using System.Text.Json;

namespace Twin.Tests.Http;

/// <summary>An HTTP response that has been read whole.</summary>
internal sealed record ApiResponse(int Status, string? ContentType, string Body)
{
    public JsonElement Json => JsonSerializer.Deserialize<JsonElement>(Body);

    /// <summary>Reads the body as one of the service's payloads.</summary>
    public T ReadAs<T>() => TwinJson.Read<T>(Encoding.UTF8.GetBytes(Body));

    /// <summary>Asserts that this is a problem details document with the status, whose detail holds the text.</summary>
    public void AssertProblem(int status, string detail)
    {
        var isExpectedProblem = Status == status && ContentType == "application/problem+json";
        Assert.True(isExpectedProblem, userMessage: ToString());
        Assert.Equal(status, Json.GetProperty("status").GetInt32());
        Assert.Contains(detail, Json.GetProperty("detail").GetString());
    }
}
