using System.Security.Cryptography.X509Certificates;

namespace Twin.Host.Mqtt;

/// <summary>How to reach a broker: <c>mqtt://user:password@host:1883</c>, or <c>mqtts</c>, <c>ws</c> or <c>wss</c>.</summary>
/// <param name="Url">Without the credentials, so that it can be shown.</param>
internal sealed record BrokerAddress(Uri Url, string? User = null, string? Password = null)
{
    private const int DefaultTlsPort = 8883;
    private const string DefaultWebSocketPath = "/mqtt";

    /// <summary>The root certificates to trust, in place of the system's.</summary>
    public X509Certificate2Collection? TrustedRoots { get; init; }

    /// <summary>The certificate to show to the broker, if any.</summary>
    public ClientCertificateFiles? ClientCertificate { get; init; }

    public bool UsesTls => Url.Scheme is "mqtts" or "wss";

    public bool UsesWebSocket => IsWebSocketScheme(Url.Scheme);

    /// <summary>Reads a URL or a bare <c>HOST:PORT</c>, and fills in the default port and path.</summary>
    /// <param name="flag">The command-line flag that gave the text, for the error message.</param>
    public static BrokerAddress Parse(string text, string flag)
    {
        var withScheme = text.Contains("://", StringComparison.Ordinal) ? text : $"mqtt://{text}";
        if (!Uri.TryCreate(withScheme, UriKind.Absolute, out var url) || url.Host.Length == 0)
        {
            throw NotABrokerUrl(flag);
        }

        var scheme = NormalizeScheme(url.Scheme) ?? throw NotABrokerUrl(flag);
        var normalized = new Uri($"{scheme}://{url.Host}:{ChoosePort(url, scheme)}{ChoosePath(url, scheme)}");

        var credentials = url.UserInfo.Split(':', 2).Select(Uri.UnescapeDataString).ToArray();
        var user = credentials[0] is "" ? null : credentials[0];
        var password = credentials.ElementAtOrDefault(1);
        return new BrokerAddress(normalized, user, password);
    }

    public override string ToString() => Url.OriginalString;

    private static InputException NotABrokerUrl(string flag) =>
        new($"{flag} takes a URL such as mqtt://user:password@host:1883 (or mqtts://, ws://, wss://)");

    private static bool IsWebSocketScheme(string scheme) => scheme is "ws" or "wss";

    /// <summary>Also takes the schemes that other MQTT clients use. Null when it is none of them.</summary>
    private static string? NormalizeScheme(string scheme) => scheme switch
    {
        "mqtt" or "tcp" => "mqtt",
        "mqtts" or "ssl" or "tls" => "mqtts",
        "ws" or "wss" => scheme,
        _ => null,
    };

    /// <summary><see cref="Uri"/> knows the default ports of WebSocket, but not those of MQTT.</summary>
    private static int ChoosePort(Uri url, string scheme)
    {
        if (url.Port >= 0)
        {
            return url.Port;
        }

        return scheme == "mqtts" ? DefaultTlsPort : MqttOptions.DefaultPort;
    }

    private static string ChoosePath(Uri url, string scheme)
    {
        if (!IsWebSocketScheme(scheme))
        {
            return "";
        }

        return url.PathAndQuery is "/" ? DefaultWebSocketPath : url.PathAndQuery;
    }
}
