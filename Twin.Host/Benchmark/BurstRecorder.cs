namespace Twin.Host.Benchmark;

/// <summary>
/// Finds the last message of a burst, and keeps its packets for <see cref="MosquittoBaseline"/>. The burst's messages are its
/// units' events and states. A state that follows no new event may be a heartbeat, so it does not make the burst last longer.
/// </summary>
internal sealed class BurstRecorder(ImmutableArray<FleetPart> parts, Stream packets)
{
    /// <summary>So many give a rate. All those of a large fleet would fill the disk.</summary>
    public const int MaxKeptMessages = 1_000_000;

    /// <summary>Longer than the second for which a folded event is held back.</summary>
    private static readonly TimeSpan QuietTime = TimeSpan.FromSeconds(2);

    /// <summary>A unit that is left in a hiccup reports for ever. After this long, that is no longer part of the burst.</summary>
    private static readonly TimeSpan MaxFoldedTail = TimeSpan.FromSeconds(20);

    private readonly Lock gate = new();
    private readonly Dictionary<FleetPart, long[]> stateSeqs = parts.ToDictionary(part => part, part => new long[part.Count]);
    private BurstProgress received;
    private BurstProgress atLastNews = new(DateTime.UtcNow, 0, 0);
    private BurstProgress atLastUnfoldedEvent = new(DateTime.UtcNow, 0, 0);
    private bool isOver;

    /// <summary>Waits until the units are quiet and the state of each has caught up with its events.</summary>
    public async Task<BurstProgress> WaitForEndAsync(CancellationToken cancellation)
    {
        while (true)
        {
            await Task.Delay(BenchWait.PollInterval, cancellation);
            lock (gate)
            {
                if (FindEnd(DateTime.UtcNow) is { } end)
                {
                    isOver = true;
                    return end;
                }
            }
        }
    }

    public void RecordEvent(FleetPart part, ReceivedPublish message, SeenEvent seen, DateTime arrival)
    {
        lock (gate)
        {
            if (isOver || !stateSeqs.ContainsKey(part))
            {
                return;
            }

            Keep(message, arrival);
            atLastNews = received;
            if (seen.Repeats is null)
            {
                atLastUnfoldedEvent = received;
            }
        }
    }

    public void RecordState(FleetPart part, int unit, ReceivedPublish message, DateTime arrival)
    {
        lock (gate)
        {
            if (isOver || message.IsRetained || !stateSeqs.TryGetValue(part, out var seqs))
            {
                return;
            }

            Keep(message, arrival);
            var seq = SeenEvent.Read(message).Seq;
            if (seq > seqs[unit])
            {
                seqs[unit] = seq;
                atLastNews = received;
            }
        }
    }

    private BurstProgress? FindEnd(DateTime now)
    {
        var quiet = now - atLastNews.Arrival;
        if (quiet > MaxFoldedTail || (quiet > QuietTime && parts.All(HaveStatesCaughtUp)))
        {
            return atLastNews;
        }

        var onlyFoldedEventsCome = atLastNews.Arrival - atLastUnfoldedEvent.Arrival > MaxFoldedTail;
        return onlyFoldedEventsCome ? atLastUnfoldedEvent : null;
    }

    private bool HaveStatesCaughtUp(FleetPart part) =>
        stateSeqs[part].Index().All(state => state.Item >= part.Deliveries.GetLastSeq(state.Index));

    private void Keep(ReceivedPublish message, DateTime arrival)
    {
        var keptBytes = received.KeptBytes;
        if (received.Messages < MaxKeptMessages)
        {
            packets.Write(message.Packet);
            keptBytes += message.Packet.Length;
        }

        received = new BurstProgress(arrival, received.Messages + 1, keptBytes);
    }
}

/// <summary>How many of a burst's messages had come when one of them arrived, and how many bytes of them were kept.</summary>
internal readonly record struct BurstProgress(DateTime Arrival, long Messages, long KeptBytes);
