using System.ComponentModel;
using System.Diagnostics;
using Twin.Host.Benchmark.Cluster;

namespace Twin.Host.Benchmark;

/// <summary>
/// The baseline of the burst: a Mosquitto of the benchmark's own is sent the very packets that the service sent, as fast as it
/// takes them, and forwards them to the same kind of subscriber. It computes nothing and stores nothing.
/// </summary>
internal sealed class MosquittoBaseline(string folder, CancellationToken cancellation)
{
    private const int ChunkBytes = 64 * 1024;

    /// <summary>How far the publisher may be ahead: enough to keep Mosquitto busy, with no long queue to slow it.</summary>
    private const int WindowBytes = 4 * ChunkBytes;

    /// <summary>Another program may take a free port before Mosquitto does.</summary>
    private const int StartAttempts = 3;

    private static readonly TimeSpan StallTimeout = TimeSpan.FromSeconds(60);

    private long receivedBytes;
    private long receivedMessages;
    private DateTime lastArrival;

    /// <returns>Null when there is no <c>mosquitto</c> on the PATH.</returns>
    public async Task<ForwardingFigures?> MeasureAsync(Stream packets, long packetBytes)
    {
        for (var attempt = 0; attempt < StartAttempts; attempt++)
        {
            var port = LoopbackServers.FindFreePort();
            using var broker = Launch(port);
            if (broker is null)
            {
                return null;
            }

            try
            {
                if (await WaitUntilRunningAsync(broker))
                {
                    return await ForwardAsync(port, packets, packetBytes);
                }
            }
            finally
            {
                broker.Kill();
                await broker.WaitForExitAsync(CancellationToken.None);
            }
        }

        throw new BenchFailedException("mosquitto is on the PATH, but did not start");
    }

    private Process? Launch(int port)
    {
        var configuration = Path.Combine(folder, "mosquitto.conf");
        File.WriteAllText(configuration, $"""
            listener {port} 127.0.0.1
            allow_anonymous true
            max_queued_messages {BurstRecorder.MaxKeptMessages}
            max_inflight_messages 1000
            set_tcp_nodelay true
            log_dest stderr

            """);
        try
        {
            return Process.Start(new ProcessStartInfo("mosquitto", ["-c", configuration]) { RedirectStandardError = true });
        }
        catch (Win32Exception)
        {
            return null;
        }
    }

    /// <summary>Only once it logs <c>mosquitto version ... running</c> is the port known to be its own.</summary>
    private async Task<bool> WaitUntilRunningAsync(Process broker)
    {
        while (true)
        {
            var line = await broker.StandardError.ReadLineAsync(cancellation).AsTask().WaitAsync(StallTimeout, cancellation);
            if (line is null || line.EndsWith(" running", StringComparison.Ordinal))
            {
                return line is not null;
            }
        }
    }

    private async Task<ForwardingFigures> ForwardAsync(int port, Stream packets, long packetBytes)
    {
        using var subscriber = new BenchConnection(port, OnMessage);
        using var publisher = new BenchConnection(port);
        await subscriber.SubscribeAsync(Topics.Events(Topics.Any, Topics.Any), cancellation);
        await subscriber.SubscribeAsync(Topics.State(Topics.Any), cancellation);

        var startedAt = DateTime.UtcNow;
        var chunk = new byte[ChunkBytes];
        for (long sentBytes = 0; sentBytes < packetBytes; sentBytes += ChunkBytes)
        {
            var count = (int)Math.Min(ChunkBytes, packetBytes - sentBytes);
            await packets.ReadExactlyAsync(chunk.AsMemory(0, count), cancellation);
            WaitUntilReceived(sentBytes - WindowBytes);
            publisher.Send(chunk.AsSpan(0, count));
        }

        WaitUntilReceived(packetBytes);
        var seconds = (lastArrival - startedAt).TotalSeconds;
        return new ForwardingFigures(receivedMessages, Math.Round(seconds, 3), Math.Round(receivedMessages / seconds));
    }

    /// <summary>A timer is too coarse for this, so the thread sleeps.</summary>
    private void WaitUntilReceived(long bytes)
    {
        var waiting = Stopwatch.StartNew();
        while (Interlocked.Read(ref receivedBytes) < bytes)
        {
            cancellation.ThrowIfCancellationRequested();
            if (waiting.Elapsed > StallTimeout)
            {
                throw new BenchFailedException("mosquitto stopped forwarding the burst's messages");
            }

            Thread.Sleep(1);
        }
    }

    private void OnMessage(ReceivedPublish message, DateTime arrival)
    {
        // It is read as the service's messages were, so that the subscriber costs both the same.
        _ = SeenEvent.Read(message);
        lastArrival = arrival;
        receivedMessages++;
        Interlocked.Add(ref receivedBytes, message.Packet.Length);
    }
}
