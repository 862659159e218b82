using System.Net;

namespace Twin.Host.Http;

/// <summary>Where the API and the dashboard are served.</summary>
internal sealed record HttpOptions
{
    public const int DefaultPort = 8080;

    /// <summary>Port 0 takes a free one.</summary>
    public IPEndPoint Address { get; init; } = new(IPAddress.Loopback, DefaultPort);
}
