using System.ComponentModel;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace Twin.Host.Benchmark;

/// <summary>A Mosquitto of the benchmark's own, on a free loopback port.</summary>
internal sealed class BenchMosquitto(Process process, int port) : IAsyncDisposable
{
    /// <summary>Another program may take a free port before Mosquitto does.</summary>
    private const int StartAttempts = 3;

    private static readonly TimeSpan StartTimeout = TimeSpan.FromMinutes(2);

    public int Port => port;

    public static int FindFreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, port: 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    /// <param name="folder">Where its configuration is written.</param>
    /// <returns>Null when there is no <c>mosquitto</c> on the PATH.</returns>
    public static async Task<BenchMosquitto?> StartAsync(string folder, CancellationToken cancellation)
    {
        for (var attempt = 0; attempt < StartAttempts; attempt++)
        {
            if (Launch(folder, FindFreePort()) is not { } broker)
            {
                return null;
            }

            var isRunning = false;
            try
            {
                isRunning = await broker.WaitUntilRunningAsync(cancellation);
                if (isRunning)
                {
                    return broker;
                }
            }
            finally
            {
                if (!isRunning)
                {
                    await broker.DisposeAsync();
                }
            }
        }

        throw new BenchFailedException("mosquitto is on the PATH, but did not start");
    }

    public TimeSpan ReadCpuTime()
    {
        process.Refresh();
        return process.TotalProcessorTime;
    }

    public async ValueTask DisposeAsync()
    {
        process.Kill();
        await process.WaitForExitAsync(CancellationToken.None);
        process.Dispose();
    }

    private static BenchMosquitto? Launch(string folder, int port)
    {
        var configuration = Path.Combine(folder, "mosquitto.conf");
        File.WriteAllText(configuration, $"""
            listener {port} 127.0.0.1
            allow_anonymous true
            max_queued_messages {BurstRecorder.MaxKeptMessages}
            max_inflight_messages 1000
            set_tcp_nodelay true
            connection_messages false
            log_dest stderr
            """);
        try
        {
            var start = new ProcessStartInfo("mosquitto", ["-c", configuration]) { RedirectStandardError = true };
            var process = Process.Start(start);
            return process is null ? null : new BenchMosquitto(process, port);
        }
        catch (Win32Exception)
        {
            return null;
        }
    }

    /// <summary>Only once it logs <c>mosquitto version ... running</c> is the port known to be its own.</summary>
    private async Task<bool> WaitUntilRunningAsync(CancellationToken cancellation)
    {
        var log = process.StandardError;
        while (await log.ReadLineAsync(cancellation).AsTask().WaitAsync(StartTimeout, cancellation) is { } line)
        {
            if (line.EndsWith(" running", StringComparison.Ordinal))
            {
                // It would stop if the rest of its log filled the pipe.
                _ = log.BaseStream.CopyToAsync(Stream.Null, CancellationToken.None);
                return true;
            }
        }

        return false;
    }
}
