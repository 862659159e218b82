using System.CommandLine;
using System.Net.Http.Headers;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using Twin.Host.Access;
using Twin.Host.Http;
using Twin.Host.Mqtt;

namespace Twin.Host.Cli.Clients;

/// <summary>
/// The flags by which a client finds a running service and signs in.
/// A flag that is not given falls back to an environment variable: <c>--user</c> to <c>TWIN_USER</c>, and so on.
/// </summary>
internal sealed class ServiceFlags
{
    /// <summary>The advice for a service that does not answer. The caller appends the flag's name.</summary>
    public const string UnreachableHint = "Start the service with `twin serve`, or say where it is with";

    private readonly Option<string> mqttFlag = new("--mqtt", "--broker")
    {
        HelpName = "URL",
        Description = "The service's broker, as HOST:PORT or a URL [default: TWIN_MQTT, or 127.0.0.1:1883]",
    };

    private readonly Option<string> httpFlag =
        Flag.Text("--http", "URL", "The service, as HOST:PORT or a URL [default: TWIN_HTTP, or 127.0.0.1:8080]");

    private readonly Option<string> userFlag =
        Flag.Text("--user", "NAME", "Who you are; the password is in TWIN_PASSWORD [default: TWIN_USER]");

    private readonly Option<string> caFlag =
        Flag.Text("--ca", "FILE", "The PEM roots that vouch for the service [default: TWIN_CA, or the system's]");

    /// <summary>The options of a command that calls <see cref="ReadBrokerAddress"/>.</summary>
    public IEnumerable<Option> MqttClientOptions => [mqttFlag, userFlag, caFlag];

    /// <summary>The options of a command that calls <see cref="CreateHttpClient"/>.</summary>
    public IEnumerable<Option> HttpClientOptions => [httpFlag, userFlag, caFlag];

    private static string? Password => Environment.GetEnvironmentVariable("TWIN_PASSWORD");

    /// <summary>Returns the id if it is well formed, and so is safe to put in a topic or a URL.</summary>
    public static string ValidateUnitId(string id)
    {
        if (!UnitId.IsValid(id))
        {
            throw new InputException($"{Spelling.Quote(id)}: {UnitId.Rule}");
        }

        return id;
    }

    /// <summary>A user and a password in the URL take precedence over <c>--user</c> and <c>TWIN_PASSWORD</c>.</summary>
    public BrokerAddress ReadBrokerAddress(ParseResult parsed)
    {
        var address = BrokerAddress.Parse(ReadAddress(parsed, mqttFlag, MqttOptions.DefaultPort), mqttFlag.Name);
        return address with
        {
            User = address.User ?? ReadFlagOrVariable(parsed, userFlag),
            Password = address.Password ?? Password,
            TrustedRoots = LoadTrustedRoots(parsed),
        };
    }

    public HttpClient CreateHttpClient(ParseResult parsed)
    {
        var url = ReadHttpUrl(parsed);
        var trustedRoots = LoadTrustedRoots(parsed);

        var handler = new SocketsHttpHandler { UseProxy = !url.IsLoopback, AllowAutoRedirect = false };
        handler.SslOptions.RemoteCertificateValidationCallback =
            (_, certificate, chain, errors) => Certificates.IsTrusted(trustedRoots, certificate, chain, errors);

        // The base address is shown in errors, so it is rebuilt without the credentials.
        var baseAddress = new Uri($"{url.Scheme}://{url.Authority}{url.AbsolutePath.TrimEnd('/')}/");
        var client = new HttpClient(handler) { BaseAddress = baseAddress };
        client.DefaultRequestHeaders.Authorization = CreateAuthorization(parsed, url);
        return client;
    }

    private Uri ReadHttpUrl(ParseResult parsed)
    {
        var address = ReadAddress(parsed, httpFlag, HttpOptions.DefaultPort);
        var hasScheme = address.Contains("://", StringComparison.Ordinal);
        var text = hasScheme ? address : $"http://{address}";
        if (!Uri.TryCreate(text, UriKind.Absolute, out var url) || url.Scheme is not ("http" or "https"))
        {
            throw new InputException($"{httpFlag.Name} takes HOST:PORT or a URL such as https://user:password@host:8080");
        }

        return url;
    }

    /// <summary>
    /// Basic authentication (RFC 7617) for the user of the URL or of <c>--user</c>; null when there is no user.
    /// </summary>
    private AuthenticationHeaderValue? CreateAuthorization(ParseResult parsed, Uri url)
    {
        var userInfo = url.UserInfo.Length > 0 ? Uri.UnescapeDataString(url.UserInfo) : ReadFlagOrVariable(parsed, userFlag);
        if (userInfo is null)
        {
            return null;
        }

        var hasPassword = userInfo.Contains(':');
        var credentials = hasPassword ? userInfo : $"{userInfo}:{Password}";
        return new AuthenticationHeaderValue("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes(credentials)));
    }

    /// <returns>Null to trust the system's roots.</returns>
    private X509Certificate2Collection? LoadTrustedRoots(ParseResult parsed) =>
        ReadFlagOrVariable(parsed, caFlag) is { } path ? Certificates.Load(path) : null;

    /// <summary>As for <c>twin serve</c>, a port alone (<c>1883</c> or <c>:1883</c>) means that port on 127.0.0.1.</summary>
    private static string ReadAddress(ParseResult parsed, Option<string> flag, int defaultPort)
    {
        var address = ReadFlagOrVariable(parsed, flag) ?? $"{defaultPort}";
        var port = address.TrimStart(':');
        var isPortAlone = port.All(char.IsAsciiDigit);
        return isPortAlone ? $"127.0.0.1:{port}" : address;
    }

    private static string? ReadFlagOrVariable(ParseResult parsed, Option<string> flag)
    {
        var variable = $"TWIN_{flag.BareName().ToUpperInvariant()}";
        var value = parsed.GetValue(flag) ?? Environment.GetEnvironmentVariable(variable);
        return string.IsNullOrEmpty(value) ? null : value;
    }
}
