using System.Diagnostics;

namespace Twin.Tests.Support;

/// <summary>A real PostgreSQL server of the test's own, on a free loopback port. Use from a <c>SkippableFact</c>.</summary>
internal sealed class Postgres : IAsyncDisposable
{
    private const string DebianFolder = "/usr/lib/postgresql";

    private readonly string programs;
    private readonly string data = Path.Combine(Path.GetTempPath(), $"twin-postgres-{Guid.NewGuid():N}");
    private readonly int port = Mosquitto.FreePort();
    private bool running;

    private Postgres(string programs) => this.programs = programs;

    public string Url => $"postgres://twin@127.0.0.1:{port}/postgres";

    public static async Task<Postgres> StartAsync()
    {
        string[] versions = Directory.Exists(DebianFolder) ? Directory.GetDirectories(DebianFolder) : [];
        var initdb =
            OutsideProgram.Require("initdb", [.. versions.OrderDescending().Select(version => Path.Combine(version, "bin"))]);
        var server = new Postgres(Path.GetDirectoryName(initdb) ?? "");
        await server.RunAsync("initdb", "--username=twin", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync");
        await server.ResumeAsync();
        return server;
    }

    public async Task ResumeAsync()
    {
        var options = $"-p {port} -c listen_addresses=127.0.0.1 -c unix_socket_directories=";
        await RunAsync("pg_ctl", "start", "--wait", "--log", Path.Combine(data, "log"), "--options", options);
        running = true;
    }

    /// <summary>Stops it as a crash would.</summary>
    public async Task HaltAsync()
    {
        running = false;
        await RunAsync("pg_ctl", "stop", "--wait", "--mode=immediate");
    }

    public async ValueTask DisposeAsync()
    {
        if (running)
        {
            await HaltAsync();
        }

        Directory.Delete(data, recursive: true);
    }

    private async Task RunAsync(string program, params string[] arguments)
    {
        // PostgreSQL will not run as root.
        string[] asUser = Environment.IsPrivilegedProcess && OperatingSystem.IsLinux()
            ? [OutsideProgram.Require("runuser"), "-u", "postgres", "--"]
            : [];
        string[] line = [.. asUser, Path.Combine(programs, program), "--pgdata", data, .. arguments];
        using var process = new Process { StartInfo = new(line[0], line[1..]) { WorkingDirectory = Path.GetTempPath() } };
        (process.StartInfo.RedirectStandardOutput, process.StartInfo.RedirectStandardError) = (true, true);
        process.Start();
        await process.WaitForExitAsync();
        if (process.ExitCode != 0)
        {
            Assert.Fail($"{program} failed: {await process.StandardError.ReadToEndAsync()}");
        }
    }
}
