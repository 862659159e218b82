using System.Net;
using System.Net.Http.Json;
using System.Net.WebSockets;
using Twin.Host.Access;
using Twin.Host.Mqtt;
using Twin.Host.Mqtt.Outside;
using Twin.Tests.Support;

namespace Twin.Tests.Access;

/// <summary>
/// The checks on Origin and Host, and TLS. The foreign names here are only header values: every request goes to the test's own
/// service.
/// </summary>
public sealed class GuardTests
{
    private const string ListedOrigin = "https://grafana.example";

    [Fact]
    public async Task A_page_of_another_origin_can_neither_post_a_command_nor_open_the_WebSocket()
    {
        var access = new AccessOptions { AllowedOrigins = [ListedOrigin] };
        await using var twin = await TestService.StartAsync(change: settings => settings with { Access = access });
        var ownOrigin = twin.HttpUrl.GetLeftPart(UriPartial.Authority);
        (string Origin, bool IsAllowed)[] pages =
        [
            ("https://other.example", false),
            ("null", false),
            ("http://127.0.0.1", false),
            ($"{ownOrigin}.other.example", false),
            (ownOrigin, true),
            (ListedOrigin, true),
        ];
        foreach (var (origin, isAllowed) in pages)
        {
            using var response = await PostCommandAsync(twin, origin);
            var expectedStatus = isAllowed ? HttpStatusCode.OK : HttpStatusCode.Forbidden;
            Assert.Equal((origin, expectedStatus), (origin, response.StatusCode));
            Assert.Equal(origin == ListedOrigin, response.Headers.Contains("Access-Control-Allow-Origin"));

            var expectedHandshake = isAllowed ? HttpStatusCode.SwitchingProtocols : HttpStatusCode.Forbidden;
            Assert.Equal(expectedHandshake, await OpenWebSocketAsync(twin, origin));
        }
    }

    [Fact]
    public async Task A_foreign_Host_is_refused()
    {
        var access = new AccessOptions { AllowedHosts = ["twin.example"] };
        await using var twin = await TestService.StartAsync(null, settings => settings with { Access = access });
        (string Host, HttpStatusCode Status)[] cases =
        [
            ("other.example", HttpStatusCode.BadRequest),
            ("localhost.other.example", HttpStatusCode.BadRequest),
            ("192.0.2.1", HttpStatusCode.BadRequest),
            ("LocalHost:1", HttpStatusCode.OK),
            ("[::1]:2", HttpStatusCode.OK),
            ("twin.example", HttpStatusCode.OK),
        ];
        foreach (var (host, expectedStatus) in cases)
        {
            using var request = new HttpRequestMessage(HttpMethod.Get, "/api/v1/units") { Headers = { Host = host } };
            using var response = await twin.Http.SendAsync(request);
            Assert.Equal((host, expectedStatus), (host, response.StatusCode));
        }
    }

    [Fact]
    public async Task With_a_certificate_every_port_speaks_TLS_and_nothing_else()
    {
        using var folder = new TempFolder();
        var files = TestCertificate.Write(folder);
        await using var twin = await TestService.StartAsync(
            change: settings => settings.WithTls(Certificates.LoadIdentity(files.Path, files.KeyPath)));
        var webSocketAddress = twin.Broker with { Url = new Uri($"wss://{twin.HttpUrl.Authority}/mqtt") };
        await using var overWebSocket = await MqttProbe.ConnectAsync(webSocketAddress, "#");
        var overTcp = await twin.ConnectProbeAsync();

        Assert.Equal("mqtts", twin.MqttUrl.Scheme);
        Assert.Equal("https", twin.HttpUrl.Scheme);
        await overTcp.WaitForStateAsync("cluster-1");
        await overWebSocket.WaitForStateAsync("cluster-1");
        Assert.Equal(HttpStatusCode.OK, (await twin.Http.GetAsync("/readyz")).StatusCode);

        await Assert.ThrowsAsync<HttpRequestException>(() => twin.Http.GetAsync($"http://{twin.HttpUrl.Authority}/readyz"));
        var withoutTls = BrokerAddress.Parse(twin.MqttUrl.Authority, "--mqtt");
        await Assert.ThrowsAsync<BrokerException>(() => OpenLinkAsync(withoutTls));
    }

    [Fact]
    public async Task A_trusted_certificate_for_another_name_is_refused()
    {
        using var folder = new TempFolder();
        var files = TestCertificate.Write(folder, "other.example");
        await using var twin = await TestService.StartAsync(
            null, settings => settings.WithTls(Certificates.LoadIdentity(files.Path, files.KeyPath)));

        var refusal = await Assert.ThrowsAsync<BrokerException>(() => OpenLinkAsync(twin.Broker));

        Assert.True(refusal.IsPermanent);
    }

    private static async Task<HttpResponseMessage> PostCommandAsync(TestService twin, string origin)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, "/api/v1/units/cluster-1/commands");
        request.Content = JsonContent.Create(new { clear = "all" });
        request.Headers.Add("Origin", origin);
        return await twin.Http.SendAsync(request);
    }

    /// <returns>The HTTP status of the handshake, whether or not it succeeded.</returns>
    private static async Task<HttpStatusCode> OpenWebSocketAsync(TestService twin, string origin)
    {
        using var socket = new ClientWebSocket { Options = { CollectHttpResponseDetails = true, Proxy = null } };
        socket.Options.SetRequestHeader("Origin", origin);
        var url = new Uri($"ws://{twin.HttpUrl.Authority}/mqtt");
        await Record.ExceptionAsync(() => socket.ConnectAsync(url, CancellationToken.None));
        return socket.HttpStatusCode;
    }

    private static Task<BrokerLink> OpenLinkAsync(BrokerAddress address) =>
        BrokerLink.OpenAsync(address, "test", onMessage: (_, _) => ValueTask.CompletedTask, CancellationToken.None);
}
