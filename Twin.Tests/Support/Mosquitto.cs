using System.Net;
using System.Net.Sockets;
using Twin.Host.Mqtt;

namespace Twin.Tests.Support;

/// <summary>
/// A real Mosquitto on a free loopback port, which can be stopped and started again. Use from a <c>SkippableFact</c>.
/// </summary>
internal sealed class Mosquitto : IAsyncDisposable
{
    // Below the range that the system hands out, so that nothing else is given the port while a server is stopped.
    private const int LowestPort = 20_000;
    private const int PortLimit = 32_000;

    private readonly string program = ExternalProgram.Require("mosquitto");
    private readonly TempFolder folder = new();
    private readonly int port = FindFreePort();
    private ChildProcess? process;

    public Uri Url => new($"mqtt://127.0.0.1:{port}");

    public BrokerAddress Address => new(Url);

    /// <summary>What it has logged since it was last started.</summary>
    public string Log => process?.Error ?? "";

    /// <param name="persistent">Whether sessions and retained messages outlive a stop.</param>
    /// <param name="settings">More lines for mosquitto.conf.</param>
    public static async Task<Mosquitto> StartAsync(bool persistent = false, string settings = "allow_anonymous true")
    {
        var broker = new Mosquitto();
        broker.folder.Write("mosquitto.conf", $"""
            user {Environment.UserName}
            persistence {(persistent ? "true" : "false")}
            persistence_location {broker.folder.Root}/
            max_queued_messages 1000000
            set_tcp_nodelay true
            log_dest stderr
            listener {broker.port} 127.0.0.1
            {settings}

            """);
        await broker.ResumeAsync();
        return broker;
    }

    /// <summary>Starts it again, on the same port.</summary>
    public async Task ResumeAsync()
    {
        process = new ChildProcess(program, ["-c", folder.PathTo("mosquitto.conf")]);
        await process.WaitForLineAsync(line => line.EndsWith(" running", StringComparison.Ordinal));
    }

    /// <summary>Stops it with SIGTERM, on which a persistent broker saves its sessions.</summary>
    public async Task StopAsync()
    {
        await using var running = process ?? throw new InvalidOperationException("Mosquitto is not running.");
        process = null;
        await running.StopAsync();
    }

    public async ValueTask DisposeAsync()
    {
        if (process is not null)
        {
            await process.DisposeAsync();
        }

        folder.Dispose();
    }

    /// <summary>A loopback port that is free now, and likely to stay so.</summary>
    public static int FindFreePort()
    {
        while (true)
        {
            var port = Random.Shared.Next(LowestPort, PortLimit);
            try
            {
                using var listener = new TcpListener(IPAddress.Loopback, port);
                listener.Start();
                return port;
            }
            catch (SocketException problem) when (problem.SocketErrorCode == SocketError.AddressAlreadyInUse)
            {
                // The loop tries another port.
            }
        }
    }
}
