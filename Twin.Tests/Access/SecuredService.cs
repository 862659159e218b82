using System.Net;
using System.Net.Http.Headers;
using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using MQTTnet;
using Twin.Host.Access;
using Twin.Host.Mqtt;
using Twin.Tests.Support;

namespace Twin.Tests.Access;

/// <summary>A service whose users, certificate and client CA are files, and clients of each kind for it.</summary>
internal sealed class SecuredService : IAsyncDisposable
{
    public const string Password = "secret";

    private TestService? twin;

    private SecuredService()
    {
        ServerCa = new TestAuthority(Folder, "server-ca");
        ClientCa = new TestAuthority(Folder, "client-ca");
        Server = ServerCa.Issue("CN=twin");
    }

    public static Account Operator { get; } = CreateAccount("ops", Role.Operator);

    public static Account Viewer { get; } = CreateAccount("wall", Role.Viewer);

    /// <summary>It has no password.</summary>
    public static Account Device { get; } = new(new User("cluster-1", Role.Device, []), Password: null);

    public TempFolder Folder { get; } = new();

    public TestAuthority ServerCa { get; }

    public TestAuthority ClientCa { get; }

    public TestCertificate Server { get; }

    public string UsersPath => Folder.PathTo("users.yaml");

    public TestService Service => twin ?? throw new InvalidOperationException("It has not started.");

    public static Account CreateAccount(string name, Role role, string password = Password) =>
        new(new User(name, role, []), PasswordHash.Create(password, rounds: 1));

    public static async Task<SecuredService> StartAsync()
    {
        var service = new SecuredService();
        UsersFile.Save(service.UsersPath, [Operator, Viewer, Device]);
        var access = new AccessOptions()
            .WithUsersFile(service.UsersPath)
            .WithCertificateFiles(service.Server.Path, service.Server.KeyPath)
            .WithClientCaFile(service.ClientCa.Path);
        service.twin = await TestService.StartAsync(change: settings => settings with { Access = access });
        return service;
    }

    public HttpClient CreateHttpClient(TestCertificate? certificate = null, string? user = null, string password = Password)
    {
        var handler = new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false };
        handler.SslOptions.CertificateChainPolicy = CertificateAuthorities.Load(ServerCa.Path).CreatePolicy();
        if (certificate is not null)
        {
            var identity = Certificates.LoadIdentity(certificate.Path, certificate.KeyPath);
            handler.SslOptions.ClientCertificateContext =
                SslStreamCertificateContext.Create(identity.Certificate, identity.Chain, offline: true);
        }

        var client = new HttpClient(handler) { BaseAddress = Service.HttpUrl };
        if (user is not null)
        {
            var credentials = Convert.ToBase64String(Encoding.UTF8.GetBytes($"{user}:{password}"));
            client.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue("Basic", credentials);
        }

        return client;
    }

    /// <summary>The status of a request for the units, on a new connection.</summary>
    public async Task<HttpStatusCode> TryReadAsync(
        TestCertificate? certificate = null, string? user = null, string password = Password)
    {
        using var client = CreateHttpClient(certificate, user, password);
        using var response = await client.GetAsync("/api/v1/units");
        return response.StatusCode;
    }

    public MqttClientOptions CreateMqttOptions(TestCertificate? certificate = null, string? user = null, bool webSocket = false)
    {
        var url = webSocket ? new Uri($"wss://{Service.HttpUrl.Authority}/mqtt") : Service.MqttUrl;
        var options = MqttProbe.CreateOptions(
            new BrokerAddress(url, user, Password) { TrustedRoots = Certificates.Load(ServerCa.Path) });
        if (certificate is not null)
        {
            X509Certificate2Collection shown = [Certificates.LoadIdentity(certificate.Path, certificate.KeyPath).Certificate];
            options.ChannelOptions.TlsOptions.ClientCertificatesProvider = new DefaultMqttCertificatesProvider(shown);
        }

        return options;
    }

    public Task WaitForLogAsync(string text) =>
        Eventually.HoldsAsync(() => Service.Log.Contains(text), $"the log says '{text}'");

    public async ValueTask DisposeAsync()
    {
        await Service.DisposeAsync();
        Folder.Dispose();
    }
}
