using Twin.Actors.Fleets;
using Twin.Actors.Units;

namespace Twin.Host.Dashboard.Unit;

/// <summary>
/// Gets the waveforms of a unit's past by running its stored commands again on a spare unit. The engine is deterministic, so
/// nothing has to be recorded the first time.
/// </summary>
internal sealed class WaveformReplayer(IFleet fleet, UnitEngine engine) : IDisposable
{
    public const int MaxSamples = 40_000;

    /// <summary>Shorter than the fastest switching cycle and the shortest PWM pulse.</summary>
    private const long MinSampleIntervalNs = 50;
    private const int CommandTimesPerStep = 50;

    /// <summary>Only one replay runs at a time, so that the dashboard's users cannot starve the live units.</summary>
    private readonly SemaphoreSlim oneAtATime = new(1);

    /// <summary>Samples a unit's waveforms between two moments of its virtual time.</summary>
    /// <returns>Null if the unit has been removed, or has begun again since that time.</returns>
    /// <exception cref="FleetUnavailableException">The unit's commands cannot be read just now.</exception>
    public async Task<ReplayedWaveforms?> ReplayAsync(string unit, long fromNs, long toNs, CancellationToken cancellation)
    {
        await oneAtATime.WaitAsync(cancellation);
        try
        {
            var replay = await fleet.ReadReplayAsync(unit);
            if (replay is null || toNs <= replay.Begin.AtNs)
            {
                return null;
            }

            // What follows a stepped unit's present is up to its next commands.
            toNs = replay.Definition.Clock == UnitClock.Stepped ? Math.Min(toNs, replay.NowNs) : toNs;
            if (toNs < fromNs)
            {
                return null;
            }

            return await RunAsync(replay, Math.Max(fromNs, replay.Begin.AtNs), toNs, cancellation);
        }
        finally
        {
            oneAtATime.Release();
        }
    }

    public void Dispose() => oneAtATime.Dispose();

    private async Task<ReplayedWaveforms> RunAsync(UnitReplay replay, long fromNs, long toNs, CancellationToken cancellation)
    {
        using var lease = engine.Begin(replay.Begin);

        // First run up to the start without sampling. The steps are short, so that the replay stops soon when it is cancelled.
        // Commands of the same moment must go in the same step.
        var earlierCommands = replay.Commands.TakeWhile(command => command.AtNs < fromNs).ToList();
        var commandsByTime = earlierCommands.GroupBy(command => command.AtNs);
        foreach (var groups in commandsByTime.Chunk(CommandTimesPerStep))
        {
            var lastCommandNs = groups[^1].Key;
            var step = new Advance(lastCommandNs) { Commands = [.. groups.SelectMany(group => group)] };
            await lease.AdvanceAsync(step, cancellation);
        }

        if (fromNs > replay.Begin.AtNs)
        {
            await lease.AdvanceAsync(new Advance(fromNs - 1), cancellation);
        }

        var sampleIntervalNs = Math.Max(MinSampleIntervalNs, ((toNs - fromNs) / MaxSamples) + 1);
        var commandsInRange = replay.Commands.Skip(earlierCommands.Count).TakeWhile(command => command.AtNs <= toNs);
        var sampledStep = new Advance(toNs) { Commands = [.. commandsInRange], SampleEveryNs = sampleIntervalNs };
        var result = await lease.AdvanceAsync(sampledStep, cancellation);
        return new ReplayedWaveforms(result.Samples, sampleIntervalNs);
    }
}

/// <summary>The samples of one replay, and the time between them.</summary>
internal sealed record ReplayedWaveforms(ImmutableArray<WaveformSample> Samples, long SampleIntervalNs);
