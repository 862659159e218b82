using System.Net;
using System.Net.Http.Json;
using System.Net.WebSockets;
using Twin.Host.Access;
using Twin.Host.Mqtt;
using Twin.Host.Mqtt.Outside;
using Twin.Tests.Support;

namespace Twin.Tests.Access;

/// <summary>The foreign names here are only ever header values: every request goes to the test's own service.</summary>
public sealed class GuardTests
{
    private const string Friend = "https://grafana.example";

    [Fact]
    public async Task A_page_of_another_origin_can_neither_post_a_command_nor_open_the_WebSocket()
    {
        await using var twin = await TestService.StartAsync(change: settings => settings with { Access = new AccessOptions { AllowedOrigins = [Friend] } });
        var own = twin.HttpUrl.GetLeftPart(UriPartial.Authority);
        (string Origin, bool Allowed)[] pages =
            [("https://other.example", false), ("null", false), ("http://127.0.0.1", false), ($"{own}.other.example", false),
                (own, true), (Friend, true)];
        foreach (var (origin, allowed) in pages)
        {
            using var post = new HttpRequestMessage(HttpMethod.Post, "/api/v1/units/cluster-1/commands");
            post.Content = JsonContent.Create(new { clear = "all" });
            post.Headers.Add("Origin", origin);
            var response = await twin.Http.SendAsync(post);
            Assert.Equal((origin, allowed ? HttpStatusCode.OK : HttpStatusCode.Forbidden), (origin, response.StatusCode));
            Assert.Equal(origin == Friend, response.Headers.Contains("Access-Control-Allow-Origin"));

            using var socket = new ClientWebSocket { Options = { CollectHttpResponseDetails = true, Proxy = null } };
            socket.Options.SetRequestHeader("Origin", origin);
            await Record.ExceptionAsync(() => socket.ConnectAsync(new Uri($"ws://{twin.HttpUrl.Authority}/mqtt"), default));
            Assert.Equal(allowed ? HttpStatusCode.SwitchingProtocols : HttpStatusCode.Forbidden, socket.HttpStatusCode);
        }
    }

    [Fact]
    public async Task A_foreign_Host_is_refused()
    {
        await using var twin = await TestService.StartAsync(null, settings => settings with { Access = new AccessOptions { AllowedHosts = ["twin.example"] } });
        (string Host, bool Allowed)[] hosts =
            [("other.example", false), ("localhost.other.example", false), ("192.0.2.1", false), ("LocalHost:1", true),
                ("[::1]:2", true), ("twin.example", true)];
        foreach (var (host, allowed) in hosts)
        {
            using var request = new HttpRequestMessage(HttpMethod.Get, "/api/v1/units") { Headers = { Host = host } };
            Assert.Equal((host, allowed ? HttpStatusCode.OK : HttpStatusCode.BadRequest),
                (host, (await twin.Http.SendAsync(request)).StatusCode));
        }
    }

    [Fact]
    public async Task With_a_certificate_every_port_speaks_TLS_and_nothing_else()
    {
        using var folder = new TempFolder();
        var files = TestCertificate.Write(folder);
        await using var twin = await TestService.StartAsync(
            change: settings => settings.WithTls(Certificates.Identity(files.Path, files.KeyPath)));
        await using var socket =
            await MqttProbe.ConnectAsync(twin.Broker with { Url = new Uri($"wss://{twin.HttpUrl.Authority}/mqtt") }, "#");

        Assert.Equal(("mqtts", "https"), (twin.MqttUrl.Scheme, twin.HttpUrl.Scheme));
        await (await twin.ProbeAsync()).StateAsync("cluster-1");
        await socket.StateAsync("cluster-1");
        Assert.Equal(HttpStatusCode.OK, (await twin.Http.GetAsync("/readyz")).StatusCode);

        await Assert.ThrowsAsync<HttpRequestException>(() => twin.Http.GetAsync($"http://{twin.HttpUrl.Authority}/readyz"));
        await Assert.ThrowsAsync<BrokerException>(() => OpenAsync(BrokerAddress.Parse(twin.MqttUrl.Authority, "--mqtt")));
    }

    [Fact]
    public async Task A_trusted_certificate_for_another_name_is_refused()
    {
        using var folder = new TempFolder();
        var files = TestCertificate.Write(folder, "other.example");
        await using var twin = await TestService.StartAsync(
            null, settings => settings.WithTls(Certificates.Identity(files.Path, files.KeyPath)));

        Assert.True((await Assert.ThrowsAsync<BrokerException>(() => OpenAsync(twin.Broker))).Lasting);
    }

    private static Task<BrokerLink> OpenAsync(BrokerAddress address) =>
        BrokerLink.OpenAsync(address, "test", null, (_, _) => default, default);
}
