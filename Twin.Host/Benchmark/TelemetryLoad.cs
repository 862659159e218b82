using System.Diagnostics;

namespace Twin.Host.Benchmark;

/// <summary>
/// Is the real units' gateway: it sends their samples at a steady rate, one unit after another. When a unit's string opens it
/// sends a sample at once, as on a FAIL pin's edge. It measures the service's backlog halfway and at the end, the samples that
/// are never processed, the false alarms, and the time from such a sample to its FAIL event.
/// </summary>
internal sealed class TelemetryLoad(BenchStage stage, SamplePayloads healthy, SamplePayloads faulty) : IDisposable
{
    /// <summary>A sender that has fallen behind writes so many at a time.</summary>
    private const int SamplesPerFlush = 100;

    /// <summary>A unit's first sample starts its twin, which costs more than any later one.</summary>
    private const int FirstSamplesAtOnce = 10_000;

    private readonly BenchPlan plan = stage.Plan;
    private readonly FleetPart sound = stage.Fleet.Real;
    private readonly FleetPart failing = stage.Fleet.Failing;
    private readonly BenchConnection gateway = new(stage.Service.MqttUrl.Port);
    private long samplesSent;
    private int nextInTurn;
    private int failedUnits;

    /// <summary>A FAIL event is a change, so a unit must have been heard before.</summary>
    public async Task BringOnlineAsync()
    {
        for (var sent = 1; sent <= plan.RealUnits; sent++)
        {
            SendNextInTurn();
            if (sent % FirstSamplesAtOnce == 0 || sent == plan.RealUnits)
            {
                gateway.Flush();
                await BenchWait.UntilDrainedAsync(ReadBacklogAsync, stage.Cancellation);
            }
        }

        await Task.Delay(BenchWait.SettleTime, stage.Cancellation);
    }

    public async Task<TelemetryFigures> RunAsync(Stopwatch clock)
    {
        _ = failing.Deliveries.TakeFailStatistics();
        var backlogHalfway = ReadBacklogHalfwayAsync(clock);
        await SendSamplesAsync(clock);

        var seconds = Math.Max(clock.Elapsed.TotalSeconds, plan.LoadTime.TotalSeconds);
        var backlogAtEnd = await ReadBacklogAsync();
        var lost = await BenchWait.UntilDrainedAsync(ReadBacklogAsync, stage.Cancellation);
        var secondsUntilProcessed = Math.Max(clock.Elapsed.TotalSeconds, seconds);
        await BenchWait.UntilDrainedAsync(() => failing.Deliveries.UnitsAwaitingFail, stage.Cancellation);

        var fails = failing.Deliveries.TakeFailStatistics();
        return new TelemetryFigures(
            Samples: plan.SampleCount,
            SamplesPerSecond: Math.Round(plan.SampleCount / seconds, 1),
            ProcessedPerSecond: Math.Round(Math.Max(0, plan.SampleCount - lost) / secondsUntilProcessed, 1),
            BacklogHalfway: await backlogHalfway,
            BacklogAtEnd: backlogAtEnd,
            Lost: lost,
            Diverged: await stage.Client.CountUnitsAsync($"label={BenchFleet.PartLabel}:{sound.Name}&health=degraded,failed"),
            Faults: plan.RealFaultCount,
            FaultsWithoutFail: fails.FaultsWithoutFail,
            LatenessMs: fails.LatenessMs);
    }

    public void Dispose() => gateway.Dispose();

    private async Task SendSamplesAsync(Stopwatch clock)
    {
        var faultsSent = 0;
        for (long index = 0; index < plan.SampleCount; index++)
        {
            var wait = BenchWait.UntilElapsedAsync(clock, index / plan.SamplesPerSecond, stage.Cancellation);
            if (!wait.IsCompleted || index % SamplesPerFlush == 0)
            {
                gateway.Flush();
            }

            await wait;

            // The faults are spread evenly among the samples.
            var isFaultDue = faultsSent * plan.SampleCount < (index + 1) * plan.RealFaultCount;
            if (isFaultDue)
            {
                faultsSent++;
                OpenNextString();
            }
            else
            {
                SendNextInTurn();
            }
        }

        gateway.Flush();
    }

    private void OpenNextString()
    {
        failing.Deliveries.ExpectFail(failedUnits, due: DateTime.UtcNow);
        Send(failing.GetUnitId(failedUnits), faulty);
        gateway.Flush();
        failedUnits++;
    }

    private void SendNextInTurn()
    {
        if (nextInTurn < failing.Count)
        {
            Send(failing.GetUnitId(nextInTurn), nextInTurn < failedUnits ? faulty : healthy);
        }
        else
        {
            Send(sound.GetUnitId(nextInTurn - failing.Count), healthy);
        }

        nextInTurn = (nextInTurn + 1) % plan.RealUnits;
    }

    private void Send(string unitId, SamplePayloads payloads)
    {
        var topic = plan.IsMapped ? VendorMessage.GetTopic(unitId) : Topics.Telemetry(unitId);
        gateway.Publish(topic, payloads.Take(DateTime.UtcNow));
        Interlocked.Increment(ref samplesSent);
    }

    private async Task<long> ReadBacklogHalfwayAsync(Stopwatch clock)
    {
        await BenchWait.UntilElapsedAsync(clock, plan.LoadTime.TotalSeconds / 2, stage.Cancellation);
        return await ReadBacklogAsync();
    }

    /// <summary>Samples go on being sent while the service is asked, so its count may be the larger of the two.</summary>
    private async Task<long> ReadBacklogAsync()
    {
        var sent = Interlocked.Read(ref samplesSent);
        var processed = await stage.Client.ReadCounterAsync("twin_samples_total");
        return Math.Max(0, sent - processed);
    }
}
