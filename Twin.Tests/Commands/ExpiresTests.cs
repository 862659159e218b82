using System.Net.Http.Json;
using Twin.Tests.Support;

namespace Twin.Tests.Commands;

/// <summary>A command's <c>expires</c>, by each way in.</summary>
public sealed class ExpiresTests
{
    private const string Past = "2020-01-01T00:00:00Z";

    [Fact]
    public async Task A_command_is_refused_after_its_time_unless_it_has_been_applied_already()
    {
        await using var twin = await TestService.StartAsync();
        var probe = await twin.ConnectProbeAsync();

        Assert.True((await SendAsync("a", "2999-01-01T00:00:00+09:00")).Ok);
        Assert.True((await SendAsync("a", Past)).Ok);
        Assert.Contains($"expired at {Past}", (await SendAsync("b", Past)).Error);
        Assert.Contains($"expired at {Past}", (await SendAsync("b", "1577836800")).Error);
        Assert.Contains("a time like", (await SendAsync("b", "30s")).Error);
        Assert.Contains("expired", await PostAsync("/api/v1/units/cluster-1/commands"));
        Assert.Contains("3 of 3 units did not take it", await PostAsync("/api/v1/fleet/commands"));

        Task<CommandReply> SendAsync(string id, string expires) =>
            probe.SendCommandAsync("cluster-1", $$"""{ "id": "{{id}}", "clear": "all", "expires": "{{expires}}" }""");

        async Task<string> PostAsync(string path)
        {
            using var response = await twin.Http.PostAsJsonAsync(path, new { clear = "all", expires = Past });
            return await response.Content.ReadAsStringAsync();
        }
    }
}
