using System.Net.Sockets;
using System.Text;
using Twin.Tests.Support;

namespace Twin.Tests.Http;

/// <summary>Requests at the edges: HEAD in place of GET, and samples dated at the ends of the calendar.</summary>
public sealed class HeadAndDateTests
{
    [Fact]
    public async Task HEAD_answers_as_GET_does_with_no_body_and_a_placeholder_date_is_refused()
    {
        await using var twin = await TestService.StartAsync(ApiCalls.MixedFleet);
        string[] paths =
        [
            "/", "/healthz", "/readyz", "/metrics", "/openapi/v1.json", "/asyncapi.yaml", "/dashboard-base.css", "/api/v1/units",
            "/api/v1/units/cluster-1/scenario", "/api/v1/units/cluster-1/events", "/api/v1/units/nobody", "/api/v1/alarms",
        ];
        foreach (var path in paths)
        {
            var get = await twin.Http.CallAsync($"GET {path}");
            var head = await SendHeadAsync(twin.HttpUrl, path);

            Assert.StartsWith($"HTTP/1.1 {get.Status} ", head);
            Assert.Equal(head.Length - 4, head.IndexOf("\r\n\r\n", StringComparison.Ordinal));
        }

        string[] times =
        [
            "0001-01-01T00:00:00Z", "0001-01-01T00:00:00+14:00", "9999-12-31T23:59:59-12:00", "9999-12-31 23:59:59",
            "-62135596800", "253402300799000",
        ];
        foreach (var time in times)
        {
            var answer = await twin.Http.CallAsync("POST units/field-1/telemetry", $$"""{ "time": "{{time}}", "vcc": 12 }""");

            answer.AssertProblem(400, "year 1 or 9999");
        }
    }

    /// <summary>Over a bare socket, since HttpClient would hide a body.</summary>
    private static async Task<string> SendHeadAsync(Uri service, string path)
    {
        using var client = new TcpClient();
        await client.ConnectAsync(service.Host, service.Port);
        var request = $"HEAD {path} HTTP/1.1\r\nHost: {service.Authority}\r\nConnection: close\r\n\r\n";
        await client.GetStream().WriteAsync(Encoding.ASCII.GetBytes(request));
        using var reader = new StreamReader(client.GetStream());
        return await reader.ReadToEndAsync();
    }
}
