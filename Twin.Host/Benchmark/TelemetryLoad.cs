using System.Diagnostics;
using Twin.Actors.Chips;
using Twin.Actors.Readers.Boards;
using Twin.Actors.Units;

namespace Twin.Host.Benchmark;

/// <summary>
/// Sends the telemetry of healthy real units at a steady rate, one unit after another, with noise on every measurement.
/// It measures the service's backlog halfway and at the end, the samples that are never processed, and the false alarms.
/// </summary>
/// <param name="healthy">The state that every unit reports, before the noise is added.</param>
internal sealed class TelemetryLoad(BenchPlan plan, ImmutableArray<string> unitIds, UnitState healthy)
{
    /// <summary>The noise is uniform within this share of the value, either way.</summary>
    private const double NoiseShare = 0.01;

    private const int SampleDecimals = 5;

    /// <summary>One second, by which the board has long finished its soft start.</summary>
    private const long SettledAtNs = 1_000_000_000;

    private readonly Random random = new(Seed: 1);
    private long samplesSent;

    /// <summary>Simulates one unit in this process, to learn what a healthy one would report.</summary>
    public static async Task<TelemetryLoad> PrepareAsync(
        BenchPlan plan, ImmutableArray<string> unitIds, CancellationToken cancellation)
    {
        var model = BoardFile.Load(BenchFleet.CommonBoard);
        await using var engine = UnitEngine.Start();
        using var unit = engine.Begin(Device.CreateTypical(model), model.DefaultInputs with { Pwm = BenchFleet.CommonPwm });
        var settled = await unit.AdvanceAsync(new Advance(SettledAtNs), cancellation);
        return new TelemetryLoad(plan, unitIds, settled.State);
    }

    public async Task<TelemetryFigures> RunAsync(BenchClient client, Stopwatch clock, CancellationToken cancellation)
    {
        var backlogHalfway = ReadBacklogHalfwayAsync(client, clock, cancellation);
        await SendSamplesAsync(client, clock, cancellation);

        var seconds = Math.Max(clock.Elapsed.TotalSeconds, plan.LoadTime.TotalSeconds);
        var backlogAtEnd = await ReadBacklogAsync(client);
        var lost = await BenchWait.UntilDrainedAsync(() => ReadBacklogAsync(client), cancellation);
        var diverged = await client.CountUnitsAsync("source=real&health=degraded,failed");
        return new TelemetryFigures(
            Samples: samplesSent,
            SamplesPerSecond: Math.Round(samplesSent / seconds, 1),
            BacklogHalfway: await backlogHalfway,
            BacklogAtEnd: backlogAtEnd,
            Lost: lost,
            Diverged: diverged);
    }

    private async Task SendSamplesAsync(BenchClient client, Stopwatch clock, CancellationToken cancellation)
    {
        for (long index = 0; index < plan.SampleCount; index++)
        {
            await BenchWait.UntilElapsedAsync(clock, index / plan.SamplesPerSecond, cancellation);
            var unitId = unitIds[(int)(index % unitIds.Length)];
            var sample = CreateSample();
            var sending = plan.IsMapped
                ? client.SendTelemetryAsync(unitId, VendorMessage.FromSample(sample))
                : client.SendTelemetryAsync(unitId, sample);
            await sending;
            Interlocked.Increment(ref samplesSent);
        }
    }

    private async Task<long> ReadBacklogHalfwayAsync(BenchClient client, Stopwatch clock, CancellationToken cancellation)
    {
        await BenchWait.UntilElapsedAsync(clock, plan.LoadTime.TotalSeconds / 2, cancellation);
        return await ReadBacklogAsync(client);
    }

    /// <summary>Samples go on being sent while the service is asked, so its count may be the larger of the two.</summary>
    private async Task<long> ReadBacklogAsync(BenchClient client)
    {
        var sent = Interlocked.Read(ref samplesSent);
        var processed = await client.CountProcessedSamplesAsync();
        return Math.Max(0, sent - processed);
    }

    private TelemetrySample CreateSample() => new()
    {
        Time = DateTime.UtcNow,
        Vcc = AddNoise(healthy.Vcc),
        En = true,
        Pwm = new PwmChange(BenchFleet.CommonPwm.Frequency, BenchFleet.CommonPwm.Duty),
        Ambient = AddNoise(healthy.Inputs.Ambient),
        Fail1 = healthy.Fail1,
        Fail2 = healthy.Fail2,
        Vout = AddNoise(healthy.Vout),
        Channels = [.. healthy.Channels.Select(CreateChannelSample)],
    };

    private ChannelSample CreateChannelSample(ChannelState channel) =>
        new(channel.Channel, AddNoise(channel.Current), AddNoise(channel.Vpin));

    private double? AddNoise(double? value)
    {
        if (value is not { } exact)
        {
            return null;
        }

        var relativeError = NoiseShare * ((2 * random.NextDouble()) - 1);
        return Math.Round(exact * (1 + relativeError), SampleDecimals);
    }
}
