using Npgsql;

namespace Twin.Host.Storage;

/// <summary>Reads <c>postgres://user:password@host:port/name?sslmode=require</c>, or a connection string of Npgsql.</summary>
internal static class PostgresUrl
{
    private const string Example = "postgres://user:password@host:5432/name";
    private const int DefaultConnectTimeoutSeconds = 5;
    private const int KeepAliveAfterSeconds = 10;
    private const int KeepAliveIntervalSeconds = 2;
    private const int MaxPreparedStatements = 64;

    /// <summary>Npgsql's name for each setting that libpq, and so every other PostgreSQL tool, names differently.</summary>
    private static readonly Dictionary<string, string> NpgsqlNames = new()
    {
        ["user"] = "Username",
        ["dbname"] = "Database",
        ["sslrootcert"] = "Root Certificate",
        ["sslcert"] = "SSL Certificate",
        ["sslkey"] = "SSL Key",
        ["connect_timeout"] = "Timeout",
        ["search_path"] = "Search Path",
        ["application_name"] = "Application Name",
    };

    /// <exception cref="InputException">The text cannot be understood. The message never holds the password.</exception>
    public static NpgsqlConnectionStringBuilder Parse(string text)
    {
        var settings = ParseUrlOrConnectionString(text);
        ApplyServiceSettings(settings);
        if (string.IsNullOrEmpty(settings.Host))
        {
            throw new InputException($"--database: it names no host, as in {Example}");
        }

        return settings;
    }

    private static NpgsqlConnectionStringBuilder ParseUrlOrConnectionString(string text)
    {
        try
        {
            var isUrl = text.Contains("://", StringComparison.Ordinal);
            return isUrl ? ParseUrl(new Uri(text)) : new NpgsqlConnectionStringBuilder(text);
        }
        catch (Exception problem) when (problem is ArgumentException or FormatException or KeyNotFoundException)
        {
            // Neither the text nor the library's message is repeated, because they may hold a password.
            throw new InputException($"--database: that is no PostgreSQL URL, like {Example}");
        }
    }

    private static void ApplyServiceSettings(NpgsqlConnectionStringBuilder settings)
    {
        // Each store thread keeps its own connection, and closing it must really release its locks.
        settings.Pooling = false;
        settings.MaxAutoPrepare = MaxPreparedStatements;
        settings.AutoPrepareMinUsages = 1;

        // ShouldSerialize tells whether the user gave the setting.
        if (!settings.ShouldSerialize("Timeout"))
        {
            settings.Timeout = DefaultConnectTimeoutSeconds;
        }

        // Npgsql, unlike libpq, sends no keep-alives by default. A firewall would drop an idle connection without a word.
        if (!settings.ShouldSerialize("TCP Keepalive Time") && !settings.ShouldSerialize("TCP Keepalive Interval"))
        {
            settings.TcpKeepAliveTime = KeepAliveAfterSeconds;
            settings.TcpKeepAliveInterval = KeepAliveIntervalSeconds;
        }

        if (!settings.ShouldSerialize("GSS Encryption Mode"))
        {
            settings.GssEncryptionMode = GssEncryptionMode.Disable;
        }
    }

    private static NpgsqlConnectionStringBuilder ParseUrl(Uri url)
    {
        if (url.Scheme is not ("postgres" or "postgresql"))
        {
            throw new InputException($"--database: '{url.Scheme}' is no PostgreSQL URL, like {Example}; for SQLite, use --data");
        }

        var userAndPassword = url.UserInfo.Split(':', 2);
        var settings = new NpgsqlConnectionStringBuilder
        {
            Host = url.IdnHost,
            Port = url.Port > 0 ? url.Port : NpgsqlConnection.DefaultPort,
            Username = UnescapeOrNull(userAndPassword[0]),
            Password = UnescapeOrNull(userAndPassword.ElementAtOrDefault(1)),
            Database = UnescapeOrNull(url.AbsolutePath.Trim('/')),
        };
        foreach (var parameter in url.Query.TrimStart('?').Split('&', StringSplitOptions.RemoveEmptyEntries))
        {
            ApplyQueryParameter(settings, parameter);
        }

        return settings;
    }

    private static void ApplyQueryParameter(NpgsqlConnectionStringBuilder settings, string parameter)
    {
        var keyAndValue = parameter.Split('=', 2);
        var key = Uri.UnescapeDataString(keyAndValue[0]);
        var value = UnescapeOrNull(keyAndValue.ElementAtOrDefault(1));
        var npgsqlName = NpgsqlNames.GetValueOrDefault(key, key);
        if (!settings.ContainsKey(npgsqlName))
        {
            throw new InputException($"--database: there is no setting '{key}'");
        }

        if (key == "sslmode")
        {
            // libpq's verify-full is Npgsql's VerifyFull.
            value = value?.Replace("-", "", StringComparison.Ordinal);
        }

        settings[npgsqlName] = value;
    }

    private static string? UnescapeOrNull(string? escaped) =>
        string.IsNullOrEmpty(escaped) ? null : Uri.UnescapeDataString(escaped);
}
