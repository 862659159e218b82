using Npgsql;
using Twin.Host.Parsing;

namespace Twin.Host.Storage;

/// <summary>Reads <c>postgres://user:password@host:port/name?sslmode=require</c>, or a connection string of Npgsql.</summary>
internal static class PostgresUrl
{
    private const string Example = "postgres://user:password@host:5432/name";

    /// <summary>
    /// The names that libpq, and so every other PostgreSQL tool, gives to settings that Npgsql names differently.
    /// </summary>
    private static readonly Dictionary<string, string> LibpqNames = new()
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

    public static NpgsqlConnectionStringBuilder Read(string text)
    {
        NpgsqlConnectionStringBuilder settings;
        try
        {
            settings = text.Contains("://", StringComparison.Ordinal)
                ? FromUrl(new Uri(text))
                : new NpgsqlConnectionStringBuilder(text);
        }
        catch (Exception problem) when (problem is ArgumentException or FormatException or KeyNotFoundException)
        {
            // Neither the text nor the library's message is repeated, for they may hold a password.
            throw new InputException($"--database: that is no PostgreSQL URL, like {Example}");
        }

        (settings.Pooling, settings.MaxAutoPrepare, settings.AutoPrepareMinUsages) = (false, 64, 1);
        settings.Timeout = settings.ShouldSerialize("Timeout") ? settings.Timeout : 5;
        if (!settings.ShouldSerialize("GSS Encryption Mode"))
        {
            settings.GssEncryptionMode = GssEncryptionMode.Disable;
        }

        return string.IsNullOrEmpty(settings.Host)
            ? throw new InputException($"--database: it names no host, as in {Example}")
            : settings;
    }

    private static NpgsqlConnectionStringBuilder FromUrl(Uri url)
    {
        if (url.Scheme is not ("postgres" or "postgresql"))
        {
            throw new InputException($"--database: '{url.Scheme}' is no PostgreSQL URL, like {Example}; for SQLite, use --data");
        }

        var user = url.UserInfo.Split(':', 2);
        var settings = new NpgsqlConnectionStringBuilder
        {
            Host = url.IdnHost,
            Port = url.Port > 0 ? url.Port : NpgsqlConnection.DefaultPort,
            Username = Given(user[0]),
            Password = Given(user.ElementAtOrDefault(1)),
            Database = Given(url.AbsolutePath.Trim('/')),
        };
        var query = url.Query.TrimStart('?').Split('&', StringSplitOptions.RemoveEmptyEntries);
        foreach (var pair in query.Select(pair => pair.Split('=', 2)))
        {
            var (key, value) = (Uri.UnescapeDataString(pair[0]), Given(pair.ElementAtOrDefault(1)));
            var name = LibpqNames.GetValueOrDefault(key, key);
            settings[name] = !settings.ContainsKey(name) ? throw new InputException($"--database: there is no setting '{key}'")
                : key == "sslmode" ? value?.Replace("-", "", StringComparison.Ordinal)
                : value;
        }

        return settings;
    }

    private static string? Given(string? escaped) => string.IsNullOrEmpty(escaped) ? null : Uri.UnescapeDataString(escaped);
}
