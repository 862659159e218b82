using System.Diagnostics;

namespace Twin.Tests.Support;

/// <summary>A real PostgreSQL server of the test's own, on a free loopback port. Use from a <c>SkippableFact</c>.</summary>
internal sealed class Postgres : IAsyncDisposable
{
    private const string DebianFolder = "/usr/lib/postgresql";

    private readonly string binFolder;
    private readonly string dataFolder = Path.Combine(Path.GetTempPath(), $"twin-postgres-{Guid.NewGuid():N}");
    private readonly int port = Mosquitto.FindFreePort();
    private bool isRunning;

    private Postgres(string binFolder) => this.binFolder = binFolder;

    public string Url => $"postgres://twin@127.0.0.1:{port}/postgres";

    public static async Task<Postgres> StartAsync()
    {
        string[] versions = Directory.Exists(DebianFolder) ? Directory.GetDirectories(DebianFolder) : [];
        var binFolders = versions.OrderDescending().Select(version => Path.Combine(version, "bin"));
        var initdb = ExternalProgram.Require("initdb", [.. binFolders]);
        var server = new Postgres(Path.GetDirectoryName(initdb) ?? "");
        await server.RunAsync("initdb", "--username=twin", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync");
        await server.ResumeAsync();
        return server;
    }

    /// <summary>Starts it again, on the same port and with the same data.</summary>
    public async Task ResumeAsync()
    {
        var options = $"-p {port} -c listen_addresses=127.0.0.1 -c unix_socket_directories=";
        await RunAsync("pg_ctl", "start", "--wait", "--log", Path.Combine(dataFolder, "log"), "--options", options);
        isRunning = true;
    }

    /// <summary>Stops it as a crash would.</summary>
    public async Task CrashAsync()
    {
        isRunning = false;
        await RunAsync("pg_ctl", "stop", "--wait", "--mode=immediate");
    }

    public async ValueTask DisposeAsync()
    {
        if (isRunning)
        {
            await CrashAsync();
        }

        Directory.Delete(dataFolder, recursive: true);
    }

    private async Task RunAsync(string program, params string[] arguments)
    {
        // PostgreSQL will not run as root.
        string[] asUser = Environment.IsPrivilegedProcess && OperatingSystem.IsLinux()
            ? [ExternalProgram.Require("runuser"), "-u", "postgres", "--"]
            : [];
        string[] commandLine = [.. asUser, Path.Combine(binFolder, program), "--pgdata", dataFolder, .. arguments];
        var startInfo = new ProcessStartInfo(commandLine[0], commandLine[1..])
        {
            WorkingDirectory = Path.GetTempPath(),
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        using var process = new Process { StartInfo = startInfo };
        process.Start();
        await process.WaitForExitAsync();
        if (process.ExitCode != 0)
        {
            Assert.Fail($"{program} failed: {await process.StandardError.ReadToEndAsync()}");
        }
    }
}
