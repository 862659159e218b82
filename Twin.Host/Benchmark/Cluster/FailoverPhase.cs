using System.Diagnostics;
using System.Text;

namespace Twin.Host.Benchmark.Cluster;

/// <summary>Kills a node, and times the commands that are sent at that moment. None is sent twice.</summary>
internal sealed class FailoverPhase(FleetPart units, int brokerPort, CancellationToken cancellation)
{
    /// <summary>Enough to reach every partition, and too few to keep the survivors busy.</summary>
    private const int MaxCommands = 1000;

    private static readonly byte[] Command = """{ "id": "failover", "set": { "ambient": 30 } }"""u8.ToArray();
    private static readonly TimeSpan Timeout = TimeSpan.FromMinutes(2);

    /// <summary>A reply may come twice after a crash.</summary>
    private readonly HashSet<string> answered = [];
    private int answeredCount;
    private DateTime lastAnswerAt;

    public async Task<FailoverFigures> RunAsync(ServiceProcess node, int unitsOfNode)
    {
        using var client = new BenchConnection(brokerPort, OnReply);
        await client.SubscribeAsync(Topics.Replies(Topics.Any), cancellation);
        var count = Math.Min(units.Count, MaxCommands);

        var killedAt = DateTime.UtcNow;
        node.Kill();
        for (var unit = 0; unit < count; unit++)
        {
            client.PublishAtLeastOnce(Topics.Commands(units.GetUnitId(unit)), Command);
        }

        client.Flush();
        var waiting = Stopwatch.StartNew();
        while (Volatile.Read(ref answeredCount) < count && waiting.Elapsed < Timeout)
        {
            await Task.Delay(BenchWait.PollInterval, cancellation);
        }

        var unanswered = count - Volatile.Read(ref answeredCount);
        var taken = unanswered == 0 ? lastAnswerAt - killedAt : waiting.Elapsed;
        return new FailoverFigures(unitsOfNode, count, unanswered, Math.Round(taken.TotalSeconds, 1));
    }

    private void OnReply(ReceivedPublish reply, DateTime arrival)
    {
        var isFirstYes = reply.Contains("\"ok\":true"u8) && answered.Add(Encoding.UTF8.GetString(reply.Topic));
        if (isFirstYes)
        {
            lastAnswerAt = arrival;
            Interlocked.Increment(ref answeredCount);
        }
    }
}
