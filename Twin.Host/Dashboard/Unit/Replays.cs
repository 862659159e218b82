using Twin.Actors.Fleets;
using Twin.Actors.Units;

namespace Twin.Host.Dashboard.Unit;

/// <summary>The waveforms of a stretch of a unit's past.</summary>
internal sealed record Recording(ImmutableArray<WaveformSample> Samples, long EveryNs);

/// <summary>
/// Lives a unit's life again on a borrowed unit. The engine is exact, so nothing need be recorded the first time.
/// </summary>
internal sealed class Replays(IFleet fleet, Engine engine) : IDisposable
{
    public const int MostSamples = 40_000;

    /// <summary>Finer than the fastest switching cycle and the shortest PWM pulse.</summary>
    private const long FinestNs = 50;
    private const int CommandsAtOnce = 50;

    /// <summary>Replays take turns, so that visitors cannot crowd out the live units.</summary>
    private readonly SemaphoreSlim turn = new(1);

    /// <summary>Null when the unit is gone, or has begun again since.</summary>
    /// <exception cref="FleetUnavailableException">Its life cannot be read now.</exception>
    public async Task<Recording?> RecordAsync(string unit, long fromNs, long toNs, CancellationToken cancellation)
    {
        await turn.WaitAsync(cancellation);
        try
        {
            return await fleet.LifeAsync(unit) is { } life && toNs > life.Begin.AtNs
                ? await RecordAsync(life, Math.Max(fromNs, life.Begin.AtNs), toNs, cancellation)
                : null;
        }
        finally
        {
            turn.Release();
        }
    }

    public void Dispose() => turn.Dispose();

    private async Task<Recording> RecordAsync(UnitReplay life, long fromNs, long toNs, CancellationToken cancellation)
    {
        using var lease = engine.Begin(life.Begin);
        var lead = life.Commands.TakeWhile(command => command.AtNs < fromNs).ToList();

        // In short steps, so that a visitor who leaves stops it. A step takes all the commands of its last moment.
        foreach (var moments in lead.GroupBy(command => command.AtNs).Chunk(CommandsAtOnce))
        {
            await lease.AdvanceAsync(
                new Advance(moments[^1].Key) { Commands = [.. moments.SelectMany(moment => moment)] }, cancellation);
        }

        if (fromNs > life.Begin.AtNs)
        {
            await lease.AdvanceAsync(new Advance(fromNs - 1), cancellation);
        }

        var everyNs = Math.Max(FinestNs, ((toNs - fromNs) / MostSamples) + 1);
        var rest = life.Commands.Skip(lead.Count).TakeWhile(command => command.AtNs <= toNs);
        var advanced = await lease.AdvanceAsync(
            new Advance(toNs) { Commands = [.. rest], SampleEveryNs = everyNs }, cancellation);
        return new Recording(advanced.Samples, everyNs);
    }
}
