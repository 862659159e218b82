using System.CommandLine;
using System.Net.Http.Headers;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using Twin.Host.Access;
using Twin.Host.Http;
using Twin.Host.Mqtt;
using Twin.Host.Parsing;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Cli.Clients;

/// <summary>
/// The flags by which a client finds a running service and signs in. Each has a variable, so that it need be said only once.
/// </summary>
internal sealed class ServiceFlags
{
    public const string Hint = "Start the service with `twin serve`, or say where it is with";

    private readonly Option<string> mqtt = new("--mqtt", "--broker")
    {
        HelpName = "URL",
        Description = "The service's broker, as HOST:PORT or a URL [default: TWIN_MQTT, or 127.0.0.1:1883]",
    };

    private readonly Option<string> http =
        Flag.Text("--http", "URL", "The service, as HOST:PORT or a URL [default: TWIN_HTTP, or 127.0.0.1:8080]");
    private readonly Option<string> user =
        Flag.Text("--user", "NAME", "Who you are; the password is in TWIN_PASSWORD [default: TWIN_USER]");
    private readonly Option<string> roots =
        Flag.Text("--ca", "FILE", "The PEM roots that vouch for the service [default: TWIN_CA, or the system's]");

    public IEnumerable<Option> ForMqtt => [mqtt, user, roots];

    public IEnumerable<Option> ForHttp => [http, user, roots];

    public static string Unit(string id) =>
        UnitId.IsValid(id) ? id : throw new InputException($"{Spelling.Quote(id)}: {UnitId.Rule}");

    public BrokerAddress Broker(ParseResult parsed)
    {
        var address = BrokerAddress.Parse(Where(parsed, mqtt, MqttOptions.DefaultPort), mqtt.Name);
        return address with
        {
            User = address.User ?? Value(parsed, user),
            Password = address.Password ?? Password(),
            Authorities = Roots(parsed),
        };
    }

    public HttpClient Http(ParseResult parsed)
    {
        var text = Where(parsed, http, HttpOptions.DefaultPort);
        var whole = text.Contains("://", StringComparison.Ordinal) ? text : $"http://{text}";
        if (!Uri.TryCreate(whole, UriKind.Absolute, out var url) || url.Scheme is not ("http" or "https"))
        {
            throw new InputException($"{http.Name} takes HOST:PORT or a URL such as https://user:password@host:8080");
        }

        var authorities = Roots(parsed);
        var handler = new SocketsHttpHandler { UseProxy = !url.IsLoopback, AllowAutoRedirect = false };
        handler.SslOptions.RemoteCertificateValidationCallback = (_, server, chain, errors) =>
            Certificates.Trusts(authorities, server, chain, errors);
        var client =
            new HttpClient(handler) { BaseAddress = new Uri($"{url.Scheme}://{url.Authority}{url.AbsolutePath.TrimEnd('/')}/") };
        if ((url.UserInfo.Length > 0 ? Uri.UnescapeDataString(url.UserInfo) : Value(parsed, user)) is { } who)
        {
            var pair = who.Contains(':') ? who : $"{who}:{Password()}";
            client.DefaultRequestHeaders.Authorization =
                new AuthenticationHeaderValue("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes(pair)));
        }

        return client;
    }

    private static string? Password() => Environment.GetEnvironmentVariable("TWIN_PASSWORD");

    private static string? Value(ParseResult parsed, Option<string> flag)
    {
        var value = parsed.GetValue(flag) ?? Environment.GetEnvironmentVariable($"TWIN_{flag.Name[2..].ToUpperInvariant()}");
        return string.IsNullOrEmpty(value) ? null : value;
    }

    /// <summary>As for <c>twin serve</c>, a port alone is on loopback.</summary>
    private static string Where(ParseResult parsed, Option<string> flag, int defaultPort)
    {
        var text = Value(parsed, flag) ?? $"{defaultPort}";
        return text.TrimStart(':').All(char.IsAsciiDigit) ? $"127.0.0.1:{text.TrimStart(':')}" : text;
    }

    private X509Certificate2Collection? Roots(ParseResult parsed) =>
        Value(parsed, roots) is { } path ? Certificates.Load(path) : null;
}
