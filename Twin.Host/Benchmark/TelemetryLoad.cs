using Twin.Actors.Chips;
using Twin.Actors.Units;
using Twin.Host.Formats.Boards;

namespace Twin.Host.Benchmark;

/// <summary>Healthy real units that report in turn, with noise on all that they measure.</summary>
internal sealed class TelemetryLoad(BenchPlan plan, ImmutableArray<string> units, UnitState healthy)
{
    /// <summary>Either way, as a share of the value.</summary>
    private const double Noise = 0.01;

    private readonly Random random = new(1);
    private long sent;

    public static async Task<TelemetryLoad> PrepareAsync(
        BenchPlan plan, ImmutableArray<string> units, CancellationToken cancellation)
    {
        var model = BoardFile.Load(BenchFleet.Board);
        await using var engine = Engine.Start();
        using var unit = engine.Begin(Device.Typical(model), model.DefaultInputs with { Pwm = BenchFleet.Dimming });
        return new TelemetryLoad(plan, units, (await unit.AdvanceAsync(new Advance(1_000_000_000), cancellation)).State);
    }

    public async Task<TelemetryFigures> RunAsync(BenchClient client, SendSchedule pace)
    {
        var halfway = HalfwayAsync(client, pace);
        var count = (long)(plan.SamplesPerSecond * plan.Duration.TotalSeconds);
        for (; sent < count; Interlocked.Increment(ref sent))
        {
            await pace.UntilAsync(sent / plan.SamplesPerSecond);
            await client.ReportAsync(units[(int)(sent % units.Length)], Sample());
        }

        var (seconds, atEnd) = (Math.Max(pace.Seconds, plan.Duration.TotalSeconds), await BacklogAsync(client));
        var lost = await pace.DrainAsync(() => BacklogAsync(client));
        var diverged = await client.CountAsync("source=real&health=degraded,failed");
        return new(sent, Math.Round(sent / seconds, 1), await halfway, atEnd, lost, diverged);
    }

    private async Task<long> HalfwayAsync(BenchClient client, SendSchedule pace)
    {
        await pace.UntilAsync(plan.Duration.TotalSeconds / 2);
        return await BacklogAsync(client);
    }

    private async Task<long> BacklogAsync(BenchClient client) =>
        Math.Max(0, Interlocked.Read(ref sent) - await client.SamplesTakenAsync());

    private TelemetrySample Sample() => new()
    {
        Time = DateTime.UtcNow,
        Vcc = Noisy(healthy.Vcc),
        En = true,
        Pwm = new PwmChange(BenchFleet.Dimming.Frequency, BenchFleet.Dimming.Duty),
        Ambient = Noisy(healthy.Inputs.Ambient),
        Fail1 = healthy.Fail1,
        Fail2 = healthy.Fail2,
        Vout = Noisy(healthy.Vout),
        Channels = [.. healthy.Channels.Select(one => new ChannelSample(one.Channel, Noisy(one.Current), Noisy(one.Vpin)))],
    };

    private double? Noisy(double? value) =>
        value is { } exact ? Math.Round(exact * (1 + (Noise * ((2 * random.NextDouble()) - 1))), 5) : null;
}
