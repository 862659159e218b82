using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Net.Sockets;

namespace Twin.Host.Benchmark.Cluster;

/// <summary>A Mosquitto and a PostgreSQL of the benchmark's own, on free loopback ports, for a cluster to use.</summary>
internal sealed class LoopbackServers(string folder, CancellationToken cancellation) : IAsyncDisposable
{
    private const string DebianFolder = "/usr/lib/postgresql";

    private static readonly TimeSpan StartTimeout = TimeSpan.FromMinutes(2);

    /// <summary>Not in the run's folder, which the user <c>postgres</c> may be unable to enter.</summary>
    private readonly string databaseFolder = Path.Combine(Path.GetTempPath(), $"twin-bench-postgres-{Guid.NewGuid():N}");
    private readonly int databasePort = FindFreePort();
    private Process? broker;

    public int BrokerPort { get; } = FindFreePort();

    /// <summary>The flags by which a node uses them.</summary>
    public string[] Flags =>
        ["--database", $"postgres://twin@127.0.0.1:{databasePort}/postgres", "--broker", $"mqtt://127.0.0.1:{BrokerPort}"];

    private string PidFile => Path.Combine(databaseFolder, "postmaster.pid");

    public static int FindFreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, port: 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    public async Task StartAsync()
    {
        await StartBrokerAsync();
        await RunPostgresProgramAsync("initdb", "--username=twin", "--auth=trust", "--encoding=UTF8", "--no-locale");
        var options = $"-p {databasePort} -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c max_connections=200";
        await RunPostgresProgramAsync("pg_ctl", "start", "--wait", "--log", Path.Combine(databaseFolder, "log"), "-o", options);
    }

    public TimeSpan ReadBrokerCpuTime()
    {
        broker?.Refresh();
        return broker?.TotalProcessorTime ?? TimeSpan.Zero;
    }

    /// <summary>The CPU time of each of PostgreSQL's processes, by its id. It is empty but on Linux.</summary>
    public Dictionary<int, TimeSpan> ReadDatabaseCpuTimes()
    {
        var postmaster = File.ReadLines(PidFile).First();
        var childList = $"/proc/{postmaster}/task/{postmaster}/children";
        var children = File.Exists(childList) ? File.ReadAllText(childList) : "";
        Dictionary<int, TimeSpan> times = [];
        foreach (var id in children.Split(' ', StringSplitOptions.RemoveEmptyEntries))
        {
            try
            {
                using var child = Process.GetProcessById(int.Parse(id, CultureInfo.InvariantCulture));
                times[child.Id] = child.TotalProcessorTime;
            }
            catch (Exception problem) when (problem is ArgumentException or InvalidOperationException or Win32Exception)
            {
                // It has ended since the list was read.
            }
        }

        return times;
    }

    public async ValueTask DisposeAsync()
    {
        if (broker is not null)
        {
            broker.Kill();
            await broker.WaitForExitAsync(CancellationToken.None);
            broker.Dispose();
        }

        if (File.Exists(PidFile))
        {
            await RunPostgresProgramAsync("pg_ctl", "stop", "--wait", "--mode=immediate");
        }

        if (Directory.Exists(databaseFolder))
        {
            Directory.Delete(databaseFolder, recursive: true);
        }
    }

    private static Process Launch(string[] commandLine)
    {
        try
        {
            var process = new Process();
            process.StartInfo = new ProcessStartInfo(commandLine[0], commandLine[1..])
            {
                WorkingDirectory = Path.GetTempPath(),
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            };
            process.Start();
            return process;
        }
        catch (Win32Exception)
        {
            throw new BenchFailedException($"a cluster needs Mosquitto and PostgreSQL, and {commandLine[0]} is not on the PATH");
        }
    }

    /// <summary>Debian keeps PostgreSQL's programs off the PATH.</summary>
    private static string FindPostgresProgram(string name)
    {
        string[] versions = Directory.Exists(DebianFolder) ? Directory.GetDirectories(DebianFolder) : [];
        var paths = versions.OrderDescending().Select(version => Path.Combine(version, "bin", name));
        return paths.FirstOrDefault(File.Exists) ?? name;
    }

    private async Task StartBrokerAsync()
    {
        var configuration = Path.Combine(folder, "mosquitto.conf");
        await File.WriteAllTextAsync(configuration, $"""
            listener {BrokerPort} 127.0.0.1
            allow_anonymous true
            max_queued_messages 1000000
            max_inflight_messages 1000
            set_tcp_nodelay true
            connection_messages false
            log_dest stderr

            """, cancellation);
        broker = Launch(["mosquitto", "-c", configuration]);

        // Only once it logs "mosquitto version ... running" is the port known to be its own.
        var line = "";
        while (!line.EndsWith(" running", StringComparison.Ordinal))
        {
            line = await broker.StandardError.ReadLineAsync(cancellation).AsTask().WaitAsync(StartTimeout, cancellation)
                ?? throw new BenchFailedException($"mosquitto did not start: {line}");
        }

        _ = broker.StandardError.BaseStream.CopyToAsync(Stream.Null, CancellationToken.None);
    }

    /// <summary>It is not cancelled, so that no server is left half started.</summary>
    private async Task RunPostgresProgramAsync(string program, params string[] arguments)
    {
        // PostgreSQL will not run as root.
        string[] asUser = Environment.IsPrivilegedProcess && OperatingSystem.IsLinux() ? ["runuser", "-u", "postgres", "--"] : [];
        using var process = Launch([.. asUser, FindPostgresProgram(program), "--pgdata", databaseFolder, .. arguments]);
        await process.WaitForExitAsync(CancellationToken.None).WaitAsync(StartTimeout, CancellationToken.None);
        if (process.ExitCode != 0)
        {
            var reason = await process.StandardError.ReadLineAsync(CancellationToken.None);
            throw new BenchFailedException($"{program} failed: {reason}");
        }
    }
}
