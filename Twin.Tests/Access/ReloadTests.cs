using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using MQTTnet;
using Twin.Host.Access;
using Twin.Tests.Support;
using static Twin.Tests.Access.SecuredService;

namespace Twin.Tests.Access;

/// <summary>Users and certificates that change while the service runs.</summary>
public sealed class ReloadTests
{
    [Fact]
    public async Task A_user_who_is_removed_or_changed_is_disconnected_and_the_others_stay()
    {
        await using var twin = await StartAsync();
        await using var device = await MqttProbe.ConnectAsync(twin.CreateMqttOptions(twin.ClientCa.Issue("CN=cluster-1")));
        await using var ops = await MqttProbe.ConnectAsync(twin.CreateMqttOptions(user: "ops", webSocket: true));
        await using var wall = await MqttProbe.ConnectAsync(twin.CreateMqttOptions(user: "wall"));
        using var browser = twin.CreateHttpClient();
        using var form = new FormUrlEncodedContent([new("name", "ops"), new("password", Password)]);
        await browser.PostAsync("/session", form);
        Assert.Equal(HttpStatusCode.OK, (await browser.GetAsync("/api/v1/units")).StatusCode);

        UsersFile.Save(twin.UsersPath, [CreateAccount("ops", Role.Operator, "new"), Viewer]);

        Assert.Equal(MqttClientDisconnectReason.NotAuthorized, await device.Disconnected);
        await ops.Disconnected;
        Assert.Equal(HttpStatusCode.Unauthorized, (await browser.GetAsync("/api/v1/units")).StatusCode);
        Assert.Equal(HttpStatusCode.Unauthorized, await twin.TryReadAsync(user: "ops"));
        Assert.Equal(HttpStatusCode.OK, await twin.TryReadAsync(user: "ops", password: "new"));
        await wall.Client.PingAsync();

        // The last user's removal shuts everyone out. It does not open the service.
        UsersFile.Save(twin.UsersPath, []);
        await wall.Disconnected;
        Assert.Equal(HttpStatusCode.Unauthorized, await twin.TryReadAsync());
    }

    [Fact]
    public async Task A_session_does_not_keep_the_rights_of_its_users_old_role()
    {
        await using var twin = await StartAsync();
        var options = twin.CreateMqttOptions(user: "ops");
        options.CleanSession = false;
        options.SessionExpiryInterval = 3600;
        await using var before = await MqttProbe.ConnectAsync(options, "#");

        UsersFile.Save(twin.UsersPath, [Operator with { User = Operator.User with { Role = Role.Viewer } }]);
        await before.Disconnected;

        await using var after = new MqttProbe();
        var connAck = await after.Client.ConnectAsync(options);
        Assert.Equal(MqttClientConnectResultCode.Success, connAck.ResultCode);
        Assert.False(connAck.IsSessionPresent);
        await after.SubscribeAsync("#");
        Assert.False((await after.SendCommandAsync("cluster-1", """{ "clear": "all" }""")).Ok);
    }

    [Fact]
    public async Task Spoiled_files_change_nothing_and_new_certificates_are_taken()
    {
        await using var twin = await StartAsync();
        var oldOps = twin.ClientCa.Issue("CN=ops");
        var newCa = new TestAuthority(twin.Folder, "new-ca");
        var renewed = twin.ServerCa.Issue("CN=renewed");
        await using var probe = await MqttProbe.ConnectAsync(twin.CreateMqttOptions(oldOps));
        using var keptOpen = twin.CreateHttpClient(oldOps);

        Replace(twin.UsersPath, "users:\n  - name: ops\n    role: operator\n");
        Replace(twin.ClientCa.Path, newCa.Pem + twin.ClientCa.Pem[..200]);
        Replace(twin.Server.Path, File.ReadAllText(renewed.Path));
        await twin.WaitForLogAsync($"Kept the old contents of {twin.UsersPath}");
        await twin.WaitForLogAsync("damaged or cut short");
        await twin.WaitForLogAsync("holds no unencrypted PEM key of the certificate");

        Assert.Equal(HttpStatusCode.OK, (await keptOpen.GetAsync("/api/v1/units")).StatusCode);
        Assert.Equal(HttpStatusCode.OK, await twin.TryReadAsync(user: "wall"));
        await probe.Client.PingAsync();

        Replace(twin.Server.KeyPath, File.ReadAllText(renewed.KeyPath));
        Replace(twin.ClientCa.Path, newCa.Pem);
        await twin.WaitForLogAsync($"Reloaded {twin.Server.Path}");

        Assert.Equal(MqttClientDisconnectReason.NotAuthorized, await probe.Disconnected);
        Assert.Equal(HttpStatusCode.Unauthorized, (await keptOpen.GetAsync("/api/v1/units")).StatusCode);
        Assert.Equal(HttpStatusCode.OK, await twin.TryReadAsync(newCa.Issue("CN=ops")));
        Assert.Equal("CN=renewed", await ReadServerSubjectAsync(twin, twin.Service.MqttUrl));
        Assert.Equal("CN=renewed", await ReadServerSubjectAsync(twin, twin.Service.HttpUrl));
    }

    [SkippableFact]
    public void A_file_is_read_once_it_has_settled_also_behind_swapped_links()
    {
        Skip.If(OperatingSystem.IsWindows(), "Symbolic links need a privilege there.");
        using var folder = new TempFolder();
        folder.Write("..1/file", "one");
        folder.Write("..2/file", "two");

        // As Kubernetes lays out a secret.
        var data = Directory.CreateSymbolicLink(folder.PathTo("..data"), "..1");
        var path = File.CreateSymbolicLink(folder.PathTo("file"), "..data/file").FullName;
        List<string> read = [];
        var files = new WatchedFiles([path], () => read.Add(File.ReadAllText(path)));

        data.Delete();
        Directory.CreateSymbolicLink(data.FullName, "..2");
        Assert.False(files.ReadIfChanged());
        Assert.True(files.ReadIfChanged());

        File.WriteAllText(path, "th");
        Assert.False(files.ReadIfChanged());
        File.AppendAllText(path, "ree");
        Assert.False(files.ReadIfChanged());
        Assert.True(files.ReadIfChanged());
        Assert.False(files.ReadIfChanged());

        Assert.Equal(["one", "two", "three"], read);
    }

    /// <summary>Replaces a file in one step, so that the service never sees it empty.</summary>
    private static void Replace(string path, string text)
    {
        File.WriteAllText($"{path}.new", text);
        File.Move($"{path}.new", path, overwrite: true);
    }

    private static async Task<string?> ReadServerSubjectAsync(SecuredService twin, Uri url)
    {
        using var tcp = new TcpClient(url.Host, url.Port);
        await using var tls = new SslStream(tcp.GetStream());
        var policy = CertificateAuthorities.Load(twin.ServerCa.Path).CreatePolicy();
        await tls.AuthenticateAsClientAsync(
            new SslClientAuthenticationOptions { TargetHost = url.Host, CertificateChainPolicy = policy });
        return tls.RemoteCertificate?.Subject;
    }
}
