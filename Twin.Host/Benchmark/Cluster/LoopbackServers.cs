using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;

namespace Twin.Host.Benchmark.Cluster;

/// <summary>A Mosquitto and a PostgreSQL of the benchmark's own, on free loopback ports, for a cluster to use.</summary>
internal sealed class LoopbackServers(string folder, CancellationToken cancellation) : IAsyncDisposable
{
    private const string DebianFolder = "/usr/lib/postgresql";

    private static readonly TimeSpan StartTimeout = TimeSpan.FromMinutes(2);

    /// <summary>Not in the run's folder, which the user <c>postgres</c> may be unable to enter.</summary>
    private readonly string databaseFolder = Path.Combine(Path.GetTempPath(), $"twin-bench-postgres-{Guid.NewGuid():N}");
    private readonly int databasePort = BenchMosquitto.FindFreePort();
    private BenchMosquitto? broker;

    public int BrokerPort => broker?.Port ?? throw new InvalidOperationException("The broker has not been started.");

    /// <summary>The flags by which a node uses them.</summary>
    public string[] Flags =>
        ["--database", $"postgres://twin@127.0.0.1:{databasePort}/postgres", "--broker", $"mqtt://127.0.0.1:{BrokerPort}"];

    private string PidFile => Path.Combine(databaseFolder, "postmaster.pid");

    public async Task StartAsync()
    {
        broker = await BenchMosquitto.StartAsync(folder, cancellation) ?? throw CreateMissingProgramError("mosquitto");
        await RunPostgresProgramAsync("initdb", "--username=twin", "--auth=trust", "--encoding=UTF8", "--no-locale");
        var options = $"-p {databasePort} -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c max_connections=200";
        await RunPostgresProgramAsync("pg_ctl", "start", "--wait", "--log", Path.Combine(databaseFolder, "log"), "-o", options);
    }

    public TimeSpan ReadBrokerCpuTime() => broker?.ReadCpuTime() ?? TimeSpan.Zero;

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
            await broker.DisposeAsync();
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

    private static BenchFailedException CreateMissingProgramError(string program) =>
        new($"a cluster needs Mosquitto and PostgreSQL, and {program} is not on the PATH");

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
            throw CreateMissingProgramError(commandLine[0]);
        }
    }

    /// <summary>Debian keeps PostgreSQL's programs off the PATH.</summary>
    private static string FindPostgresProgram(string name)
    {
        string[] versions = Directory.Exists(DebianFolder) ? Directory.GetDirectories(DebianFolder) : [];
        var paths = versions.OrderDescending().Select(version => Path.Combine(version, "bin", name));
        return paths.FirstOrDefault(File.Exists) ?? name;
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
