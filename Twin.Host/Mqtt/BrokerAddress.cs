using System.Security.Cryptography.X509Certificates;
using Twin.Host.Parsing;

namespace Twin.Host.Mqtt;

/// <summary>How to reach a broker: <c>mqtt://user:password@host:1883</c>, or <c>mqtts</c>, <c>ws</c> or <c>wss</c>.</summary>
/// <param name="Url">Without the credentials, so that it can be shown.</param>
internal sealed record BrokerAddress(Uri Url, string? User = null, string? Password = null)
{
    /// <summary>The roots to trust, in place of the system's.</summary>
    public X509Certificate2Collection? Authorities { get; init; }

    public bool Tls => Url.Scheme is "mqtts" or "wss";

    public bool WebSocket => Url.Scheme is "ws" or "wss";

    public static BrokerAddress Parse(string text, string flag)
    {
        var whole = text.Contains("://", StringComparison.Ordinal) ? text : $"mqtt://{text}";
        if (!Uri.TryCreate(whole, UriKind.Absolute, out var url) || url.Host.Length == 0 || Scheme(url.Scheme) is not { } scheme)
        {
            throw new InputException($"{flag} takes a URL such as mqtt://user:password@host:1883 (or mqtts://, ws://, wss://)");
        }

        var port = url.Port >= 0 ? url.Port : scheme == "mqtts" ? 8883 : 1883;
        var path = scheme is "ws" or "wss" ? url.PathAndQuery is "/" ? "/mqtt" : url.PathAndQuery : "";
        var credentials = url.UserInfo.Split(':', 2).Select(Uri.UnescapeDataString).ToArray();
        var user = credentials[0] is "" ? null : credentials[0];
        return new BrokerAddress(new Uri($"{scheme}://{url.Host}:{port}{path}"), user, credentials.ElementAtOrDefault(1));
    }

    public override string ToString() => Url.OriginalString;

    private static string? Scheme(string written) => written switch
    {
        "mqtt" or "tcp" => "mqtt",
        "mqtts" or "ssl" or "tls" => "mqtts",
        "ws" or "wss" => written,
        _ => null,
    };
}
