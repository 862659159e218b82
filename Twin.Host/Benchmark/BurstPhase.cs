namespace Twin.Host.Benchmark;

/// <summary>
/// The burst: one fleet command opens a string on many units at once. It measures the time until the command's reply, which
/// means that it is stored, until the last FAIL event has arrived, and until the last message has.
/// </summary>
internal sealed class BurstPhase(BenchStage stage)
{
    private const int FileBufferBytes = 1024 * 1024;

    private readonly bool isForAll = stage.Plan.BurstUnits == 0;

    private ImmutableArray<FleetPart> Parts => isForAll ? stage.Fleet.VariedParts : [stage.Fleet.Burst];

    public async Task<BurstFigures> RunAsync()
    {
        var unitCount = Parts.Sum(part => part.Count);
        stage.ReportProgress($"a fault on {unitCount} units at once");
        await stage.Client.SubscribeToStatesAsync();
        await Task.Delay(BenchWait.SettleTime, stage.Cancellation);
        foreach (var part in Parts)
        {
            _ = part.Deliveries.TakeFailStatistics();
            part.ExpectFailOfAll();
        }

        await using var packets = File.Create(Path.Combine(stage.Folder, "burst"), FileBufferBytes);
        var recorder = new BurstRecorder(Parts, packets);
        stage.Client.Recorder = recorder;
        var eventsBefore = CountEvents();
        var startedAt = DateTime.UtcNow;
        var reply = await SendCommandAsync();
        var stored = DateTime.UtcNow - startedAt;

        await BenchWait.UntilDrainedAsync(() => Parts.Sum(part => part.Deliveries.UnitsAwaitingFail), stage.Cancellation);
        var caughtUp = DateTime.UtcNow - startedAt;
        var end = await recorder.WaitForEndAsync(stage.Cancellation);
        var seconds = (end.Arrival - startedAt).TotalSeconds;

        var fails = Parts.Select(part => part.Deliveries.TakeFailStatistics()).ToList();
        return new BurstFigures(
            Units: unitCount,
            CommandsLost: unitCount - reply.Applied,
            FaultsWithoutFail: fails.Sum(part => part.FaultsWithoutFail),
            StoredSeconds: Math.Round(stored.TotalSeconds, 2),
            CaughtUpSeconds: Math.Round(caughtUp.TotalSeconds, 2),
            Events: CountEvents() - eventsBefore,
            LatenessMs: Percentiles.Compute(fails.SelectMany(part => part.EachLatenessMs)),
            Delivery: new ForwardingFigures(end.Messages, Math.Round(seconds, 3), Math.Round(end.Messages / seconds)),
            Mosquitto: await MeasureMosquittoAsync(packets, end.KeptBytes));
    }

    private long CountEvents() => Parts.Sum(part => part.Deliveries.EventCount);

    private Task<FleetReply> SendCommandAsync() => isForAll
        ? stage.Client.SendFleetCommandAsync(BenchFleet.RoleLabel, BenchFleet.VariedRole, BenchFleet.OpenString)
        : stage.Client.SendFleetCommandAsync(stage.Fleet.Burst, BenchFleet.OpenString);

    private async Task<ForwardingFigures?> MeasureMosquittoAsync(Stream packets, long packetBytes)
    {
        if (packetBytes == 0)
        {
            return null;
        }

        stage.ReportProgress("the same messages through Mosquitto");
        packets.Position = 0;
        return await new MosquittoBaseline(stage.Folder, stage.Cancellation).MeasureAsync(packets, packetBytes);
    }
}
