using System.Diagnostics;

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

    private static readonly TimeSpan StallTimeout = TimeSpan.FromSeconds(60);

    private long receivedBytes;
    private long receivedMessages;
    private DateTime lastArrival;

    /// <returns>Null when there is no <c>mosquitto</c> on the PATH.</returns>
    public async Task<ForwardingFigures?> MeasureAsync(Stream packets, long packetBytes)
    {
        await using var broker = await BenchMosquitto.StartAsync(folder, cancellation);
        return broker is null ? null : await ForwardAsync(broker.Port, packets, packetBytes);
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
