using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Twin.Host.Benchmark;

/// <summary>
/// The service under test: <c>twin serve</c> on free loopback ports, in a child process so that its CPU time and memory
/// can be measured apart from the benchmark's.
/// </summary>
internal sealed class ServiceProcess : IAsyncDisposable
{
    private static readonly TimeSpan StartTimeout = TimeSpan.FromMinutes(60);

    private readonly Process process;

    /// <summary>The line <c>ready MQTT_URL HTTP_URL ...</c> that the service prints once it has started.</summary>
    private readonly TaskCompletionSource<string> readyLine = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>If the service ends early, this usually says why.</summary>
    private string? lastLine;

    private ServiceProcess(string fleetFile, string[] placeFlags, BenchPlan plan)
    {
        process = new Process { StartInfo = CreateStartInfo(fleetFile, placeFlags, plan) };
        process.OutputDataReceived += OnOutputLine;
        process.ErrorDataReceived += OnOutputLine;
        process.Start();
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
    }

    /// <summary>From the launch of the process to its <c>ready</c> line.</summary>
    public TimeSpan TimeToReady { get; private set; }

    public Uri MqttUrl => FindUrlInReadyLine("mqtt://");

    public Uri HttpUrl => FindUrlInReadyLine("http://");

    public TimeSpan CpuTime => GetRunningProcess().TotalProcessorTime;

    public long ResidentBytes => GetRunningProcess().WorkingSet64;

    public long PeakResidentBytes => GetRunningProcess().PeakWorkingSet64;

    /// <summary>Launches the service, and waits until it is ready.</summary>
    public static Task<ServiceProcess> StartAsync(
        string fleetFile, string dataFolder, BenchPlan plan, CancellationToken cancellation) =>
        StartAsync(fleetFile, ["--data", dataFolder, "--mqtt", "127.0.0.1:0", "--command-rate", "1000000"], plan, cancellation);

    /// <param name="placeFlags">The flags that name its store and its broker.</param>
    public static async Task<ServiceProcess> StartAsync(
        string fleetFile, string[] placeFlags, BenchPlan plan, CancellationToken cancellation)
    {
        var launchedAt = Stopwatch.GetTimestamp();
        var service = new ServiceProcess(fleetFile, placeFlags, plan);
        try
        {
            var readyOrExited = Task.WhenAny(service.readyLine.Task, service.process.WaitForExitAsync(cancellation));
            await readyOrExited.WaitAsync(StartTimeout, cancellation);
            service.ThrowIfExited();
            service.TimeToReady = Stopwatch.GetElapsedTime(launchedAt);
            return service;
        }
        catch
        {
            await service.DisposeAsync();
            throw;
        }
    }

    /// <summary>The share of one core that the service has used since an earlier reading of <see cref="CpuTime"/>.</summary>
    public double MeasureCpuShare(TimeSpan earlierCpuTime, double elapsedSeconds)
    {
        var used = CpuTime - earlierCpuTime;
        return Math.Round(used.TotalSeconds / elapsedSeconds, 3);
    }

    public void Kill() => process.Kill();

    /// <summary>Kills the service without warning, so that a restart is measured after the hardest kind of stop.</summary>
    public async ValueTask DisposeAsync()
    {
        process.Kill();
        await process.WaitForExitAsync();
        process.Dispose();
    }

    private static ProcessStartInfo CreateStartInfo(string fleetFile, string[] placeFlags, BenchPlan plan)
    {
        string[] arguments =
        [
            Path.Combine(AppContext.BaseDirectory, "Twin.Host.dll"), "serve", fleetFile,
            .. placeFlags,
            "--http", "127.0.0.1:0",
            "--history", plan.StoresHistory ? "forever" : "off",
            "--heartbeat", $"{plan.Heartbeat.TotalSeconds}s",
        ];
        var startInfo = new ProcessStartInfo(FindDotnet(), arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        // These variables could point the service at the user's own broker, database or collector.
        var inherited = startInfo.Environment.Keys.Where(name => name.Split('_')[0] is "TWIN" or "OTEL").ToList();
        foreach (var name in inherited)
        {
            startInfo.Environment.Remove(name);
        }

        return startInfo;
    }

    /// <summary>
    /// The runtime is in <c>ROOT/shared/Microsoft.NETCore.App/VERSION</c>, and its host program is in <c>ROOT</c>.
    /// </summary>
    private static string FindDotnet()
    {
        var fileName = OperatingSystem.IsWindows() ? "dotnet.exe" : "dotnet";
        return Path.Combine(RuntimeEnvironment.GetRuntimeDirectory(), "..", "..", "..", fileName);
    }

    /// <summary>A <see cref="Process"/> caches its counters, so they are refreshed here.</summary>
    private Process GetRunningProcess()
    {
        process.Refresh();
        ThrowIfExited();
        return process;
    }

    private void ThrowIfExited()
    {
        if (process.HasExited)
        {
            throw new BenchFailedException($"the service ended with code {process.ExitCode}: {lastLine}");
        }
    }

    private Uri FindUrlInReadyLine(string scheme)
    {
        var words = readyLine.Task.Result.Split(' ');
        return new Uri(words.First(word => word.StartsWith(scheme, StringComparison.Ordinal)));
    }

    private void OnOutputLine(object sender, DataReceivedEventArgs received)
    {
        // Null marks the end of the stream.
        if (received.Data is not { } line)
        {
            return;
        }

        lastLine = line;
        if (line.StartsWith("ready", StringComparison.Ordinal))
        {
            readyLine.TrySetResult(line);
        }
    }
}
