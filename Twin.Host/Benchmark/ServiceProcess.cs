using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Twin.Host.Benchmark;

/// <summary>The service under load could not do what was asked, so there is no figure to give.</summary>
internal sealed class BenchFailedException(string message) : Exception(message);

/// <summary>A <c>twin serve</c> of the benchmark's own, on free loopback ports.</summary>
internal sealed class ServiceProcess : IAsyncDisposable
{
    private static readonly TimeSpan StartLimit = TimeSpan.FromMinutes(20);

    private readonly Process process;
    private readonly TaskCompletionSource<string> ready = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private string? lastWords;

    private ServiceProcess(string fleetFile, string dataFolder)
    {
        var dotnet = Path.Combine(
            RuntimeEnvironment.GetRuntimeDirectory(), "..", "..", "..", OperatingSystem.IsWindows() ? "dotnet.exe" : "dotnet");
        string[] arguments =
        [
            typeof(ServiceProcess).Assembly.Location, "serve", fleetFile, "--data", dataFolder,
            "--mqtt", "127.0.0.1:0", "--http", "127.0.0.1:0", "--command-rate", "1000000",
        ];
        var start = new ProcessStartInfo(dotnet, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };

        // These could point it at the user's own broker, database or collector.
        foreach (var name in start.Environment.Keys.Where(name => name.Split('_')[0] is "TWIN" or "OTEL").ToList())
        {
            start.Environment.Remove(name);
        }

        process = new Process { StartInfo = start };
        process.OutputDataReceived += (_, line) => Hear(line.Data);
        process.ErrorDataReceived += (_, line) => Hear(line.Data);
        process.Start();
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
    }

    /// <summary>From the launch of the process to its <c>ready</c> line.</summary>
    public TimeSpan StartUp { get; private set; }

    public Uri Mqtt => Address("mqtt://");

    public Uri Http => Address("http://");

    public TimeSpan CpuTime => Running().TotalProcessorTime;

    public long ResidentBytes => Running().WorkingSet64;

    public long PeakResidentBytes => Running().PeakWorkingSet64;

    public static async Task<ServiceProcess> StartAsync(string fleetFile, string dataFolder, CancellationToken cancellation)
    {
        var began = Stopwatch.GetTimestamp();
        var service = new ServiceProcess(fleetFile, dataFolder);
        try
        {
            await Task.WhenAny(service.ready.Task, service.process.WaitForExitAsync(cancellation))
                .WaitAsync(StartLimit, cancellation);
            service.Running();
            service.StartUp = Stopwatch.GetElapsedTime(began);
            return service;
        }
        catch
        {
            await service.DisposeAsync();
            throw;
        }
    }

    /// <summary>Kills it without warning, which is the harder stop to start again from.</summary>
    public async ValueTask DisposeAsync()
    {
        process.Kill();
        await process.WaitForExitAsync();
        process.Dispose();
    }

    private Process Running()
    {
        process.Refresh();
        return process.HasExited
            ? throw new BenchFailedException($"the service ended with code {process.ExitCode}: {lastWords}")
            : process;
    }

    private Uri Address(string scheme) =>
        new(ready.Task.Result.Split(' ').First(word => word.StartsWith(scheme, StringComparison.Ordinal)));

    private void Hear(string? line)
    {
        lastWords = line ?? lastWords;
        if (line?.StartsWith("ready", StringComparison.Ordinal) == true)
        {
            ready.TrySetResult(line);
        }
    }
}
