using System.Data.Common;
using System.Net.Sockets;
using Npgsql;

namespace Twin.Host.Storage;

/// <summary>The journal in PostgreSQL, for one service or for the nodes of one cluster.</summary>
internal sealed class PostgresDatabase(NpgsqlConnectionStringBuilder settings, bool clustered) : IDatabase
{
    private const string JournalApplicationName = "twin journal";
    private const string AuxiliaryApplicationName = "twin";

    // The keys of two advisory locks, which are separate for each schema. 1953982830 is "twin" in ASCII.
    private const string ServiceLockKey = "1953982830, hashtext(current_schema())";
    private const string CreateTablesLockKey = "1953982831, hashtext(current_schema())";

    public string Name => $"the database '{settings.Database ?? settings.Username}' at {settings.Host}:{settings.Port}";

    public bool HasSingleWriter => false;

    /// <summary>Checks that the database can be used, and creates or upgrades the tables.</summary>
    /// <exception cref="InputException">It cannot be reached, is in use, or has a newer format.</exception>
    public static PostgresDatabase Open(string url, bool clustered)
    {
        var database = new PostgresDatabase(PostgresUrl.Parse(url), clustered);
        try
        {
            database.EnsureSchema();

            // This fails if another service has the lock.
            database.ConnectJournal().Dispose();
            return database;
        }
        catch (Exception problem) when (problem is DbException or SocketException or ArgumentException)
        {
            var reason = StoreThread.DescribeFailure(problem);
            throw new InputException($"--database: {database.Name} cannot be used: {reason}", problem);
        }
    }

    public DbSession ConnectJournal()
    {
        var session = Connect(JournalApplicationName);
        try
        {
            TakeServiceLock(session);
            return session;
        }
        catch (Exception)
        {
            session.Dispose();
            throw;
        }
    }

    public DbSession ConnectAuxiliary() => Connect(AuxiliaryApplicationName);

    /// <summary>
    /// A node that froze during a commit keeps its rows locked until its connection is ended. The server's own timeout for idle
    /// transactions is slower, and does not run while a batch is half sent.
    /// </summary>
    public void EvictStalledWriters(DbSession session) => session.Execute(
        $"""
        SELECT pg_terminate_backend(pid) FROM pg_stat_activity
        WHERE application_name IN ('{JournalApplicationName}', '{AuxiliaryApplicationName}')
          AND datname = current_database() AND usename = current_user
          AND pid <> pg_backend_pid() AND wait_event_type = 'Client' AND xact_start < now() - interval '5 seconds'
        """);

    public void Dispose()
    {
        // The advisory locks are released when their connections close.
    }

    private PostgresSession Connect(string applicationName)
    {
        var named = new NpgsqlConnectionStringBuilder(settings.ConnectionString) { ApplicationName = applicationName };
        return new PostgresSession(named.ConnectionString);
    }

    /// <summary>
    /// The nodes of a cluster share the lock. A service that is not clustered takes it exclusively, which keeps any other service
    /// out.
    /// </summary>
    private void TakeServiceLock(DbSession session)
    {
        var lockFunction = clustered ? "pg_advisory_lock_shared" : "pg_advisory_lock";
        try
        {
            // The server takes a moment to notice that the last holder was killed.
            session.Execute("SET lock_timeout = '5s'");

            // A query is sent at once, whereas Execute would only add it to the batch.
            session.Query($"SELECT {lockFunction}({ServiceLockKey})", _ => true);
        }
        catch (PostgresException problem) when (problem.SqlState == PostgresErrorCodes.LockNotAvailable)
        {
            throw new InputException(
                $"another service is using {Name}; stop it, or make both nodes of one cluster with --cluster");
        }
    }

    /// <summary>It holds no service lock, so a node that waits for its turn does not look like a running one.</summary>
    private void EnsureSchema()
    {
        // An upgrade, or the wait for another node's, takes as long as the tables are large.
        var patient = new NpgsqlConnectionStringBuilder(settings.ConnectionString)
        {
            ApplicationName = AuxiliaryApplicationName,
            CommandTimeout = 0,
        };
        using var session = new PostgresSession(patient.ConnectionString);
        session.BeginTransaction();

        // Nodes that start together must not both create or upgrade the tables.
        session.Execute($"SELECT pg_advisory_xact_lock({CreateTablesLockKey})");
        var hasTables = session.Exists("SELECT 1 WHERE to_regclass('twin_format') IS NOT NULL");
        if (!hasTables)
        {
            JournalSchema.CreateFormat1Tables(session, ColumnTypes.Postgres);
        }

        if (SchemaUpgrade.IsNeeded(session, Name))
        {
            KeepOlderServicesOut(session);
            SchemaUpgrade.Run(session, ColumnTypes.Postgres);
        }

        session.Commit();
    }

    /// <summary>A service that runs on tables that need an upgrade is an older one, and could not use them after it.</summary>
    private void KeepOlderServicesOut(DbSession session)
    {
        try
        {
            session.Execute("SET LOCAL lock_timeout = '5s'");
            session.Query($"SELECT pg_advisory_xact_lock({ServiceLockKey})", _ => true);
            session.Execute("SET LOCAL lock_timeout = 0");
        }
        catch (PostgresException problem) when (problem.SqlState == PostgresErrorCodes.LockNotAvailable)
        {
            throw new InputException($"an older twin is using {Name}; stop every node of it, so that the tables can be upgraded");
        }
    }
}
