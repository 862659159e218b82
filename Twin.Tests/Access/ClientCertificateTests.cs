using System.Net;
using System.Net.Http.Json;
using MQTTnet;
using Twin.Host.Access;
using Twin.Tests.Support;

namespace Twin.Tests.Access;

/// <summary>Signing in by a certificate, over MQTT, WebSocket and HTTPS.</summary>
public sealed class ClientCertificateTests
{
    [Fact]
    public async Task The_common_name_is_the_user_and_passwords_still_work()
    {
        await using var twin = await SecuredService.StartAsync();
        var ops = twin.ClientCa.Issue("O=Plant, CN=ops", onlyUsage: KeyUsages.Client);
        var wall = twin.ClientCa.Issue("CN=wall");

        foreach (var webSocket in new[] { false, true })
        {
            await using var byCertificate = await MqttProbe.ConnectAsync(twin.CreateMqttOptions(ops, webSocket: webSocket), "#");
            await using var byPassword = await MqttProbe.ConnectAsync(twin.CreateMqttOptions(null, "ops", webSocket), "#");
            Assert.True((await byCertificate.SendCommandAsync("cluster-1", """{ "clear": "all" }""")).Ok);
            Assert.True((await byPassword.SendCommandAsync("cluster-1", """{ "clear": "all" }""")).Ok);

            // The name and password that come with a certificate count for nothing.
            await using var viewer = await MqttProbe.ConnectAsync(twin.CreateMqttOptions(wall, "ops", webSocket), "#");
            Assert.False((await viewer.SendCommandAsync("cluster-1", """{ "clear": "all" }""")).Ok);
        }

        Assert.Equal(HttpStatusCode.OK, await PostCommandAsync(twin.CreateHttpClient(ops)));
        Assert.Equal(HttpStatusCode.OK, await PostCommandAsync(twin.CreateHttpClient(user: "ops")));
        Assert.Equal(HttpStatusCode.Forbidden, await PostCommandAsync(twin.CreateHttpClient(wall, user: "ops")));
        Assert.Equal(HttpStatusCode.Unauthorized, await twin.TryReadAsync());
        Assert.Equal(HttpStatusCode.Unauthorized, await twin.TryReadAsync(user: "cluster-1", password: "none"));

        var branch = new TestAuthority(twin.Folder, "branch-ca", parent: twin.ClientCa);
        Assert.Equal(HttpStatusCode.OK, await twin.TryReadAsync(branch.Issue("CN=wall")));
    }

    [Fact]
    public async Task A_bad_certificate_is_refused_with_its_cause()
    {
        await using var twin = await SecuredService.StartAsync();
        var other = new TestAuthority(twin.Folder, "other-ca");
        (TestCertificate Certificate, string Cause)[] cases =
        [
            (other.Issue("CN=ops"), "is from CN=other-ca, which is no CA of client-ca.pem"),
            (TestCertificate.Write(twin.Folder, "ops"), "is from CN=ops, which is no CA"),
            (twin.ClientCa.Issue("CN=ops", daysLeft: -1), "expired at"),
            (twin.ClientCa.Issue("CN=nobody"), "is no user"),
            (twin.ClientCa.Issue("O=ops"), "must have one common name"),
            (twin.ClientCa.Issue("CN=wall, CN=ops"), "must have one common name"),
            (twin.ClientCa.Issue("CN=ops", onlyUsage: KeyUsages.Server), "needs the extended key usage clientAuth"),
        ];

        foreach (var (certificate, cause) in cases)
        {
            using var http = twin.CreateHttpClient(certificate);
            using var response = await http.GetAsync("/api/v1/units");
            Assert.Equal(HttpStatusCode.Unauthorized, response.StatusCode);
            Assert.Contains(cause, await response.Content.ReadAsStringAsync());
            Assert.Contains(cause, twin.Service.Log);
        }

        foreach (var webSocket in new[] { false, true })
        {
            await using var probe = new MqttProbe();
            var expired = twin.ClientCa.Issue("CN=ops", daysLeft: -1);
            var connAck = await probe.Client.ConnectAsync(twin.CreateMqttOptions(expired, webSocket: webSocket));
            Assert.Equal(MqttClientConnectResultCode.NotAuthorized, connAck.ResultCode);
            Assert.Contains("expired at", connAck.ReasonString);
        }
    }

    [SkippableFact]
    public async Task Mosquittos_client_gets_in_with_a_certificate_of_the_CA_alone()
    {
        var program = ExternalProgram.Require("mosquitto_pub");
        await using var twin = await SecuredService.StartAsync();

        async Task<int> PublishAsync(TestCertificate certificate)
        {
            string[] tls = ["--cafile", twin.ServerCa.Path, "--cert", certificate.Path, "--key", certificate.KeyPath];
            string[] address = ["-h", "127.0.0.1", "-p", $"{twin.Service.MqttUrl.Port}"];
            await using var client = new ChildProcess(program, [.. address, .. tls, "-q", "1", "-t", "hello", "-m", "there"]);
            return await client.WaitForExitAsync();
        }

        Assert.Equal(0, await PublishAsync(twin.ClientCa.Issue("CN=ops")));
        Assert.NotEqual(0, await PublishAsync(twin.ServerCa.Issue("CN=ops")));
        Assert.Contains("is from CN=server-ca", twin.Service.Log);
    }

    private static async Task<HttpStatusCode> PostCommandAsync(HttpClient client)
    {
        using (client)
        {
            using var response = await client.PostAsJsonAsync("/api/v1/units/cluster-1/commands", new { clear = "all" });
            return response.StatusCode;
        }
    }
}
