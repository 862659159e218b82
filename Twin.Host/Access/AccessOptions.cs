namespace Twin.Host.Access;

/// <summary>Who may use the service, from where, and how fast.</summary>
internal sealed record AccessOptions
{
    public const int DefaultCommandRate = 1000;

    /// <summary>With none, every client is an operator.</summary>
    public UserDirectory Users { get; init; } = UserDirectory.None;

    /// <summary>When it is set, MQTT and HTTP speak only TLS.</summary>
    public ServerTls? Tls { get; init; }

    /// <summary>The files of the users and the certificates, which are read again when they change.</summary>
    public ImmutableArray<WatchedFiles> WatchedFiles { get; init; } = [];

    /// <summary>Names, besides this machine's own, that a Host header may give.</summary>
    public ImmutableArray<string> AllowedHosts { get; init; } = [];

    /// <summary>Web origins, besides the service's own, whose pages may use it.</summary>
    public ImmutableArray<string> AllowedOrigins { get; init; } = [];

    /// <summary>Commands a second for one client.</summary>
    public int CommandRate { get; init; } = DefaultCommandRate;
}
