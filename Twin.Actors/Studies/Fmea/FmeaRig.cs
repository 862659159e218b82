using Twin.Actors.Chips;
using Twin.Actors.Circuit;
using Twin.Actors.Units;

namespace Twin.Actors.Studies.Fmea;

/// <summary>A board held at the moment when it is to meet a fault. Each fault is tried on a copy of it.</summary>
/// <param name="start">The run up to that moment; null if the moment is power-up.</param>
internal sealed class FmeaRig(UnitEngine engine, Device device, AdvanceResult? start, long watchNs)
{
    private readonly Lock gate = new();

    /// <summary>The same watch with no fault, begun by the first trial that needs it.</summary>
    private Task<AdvanceResult>? soundRun;

    public double WatchedSeconds => VirtualTime.ToSeconds(watchNs);

    private long StartNs => start?.Checkpoint.NowNs ?? 0;

    public async Task<FaultOutcome> TryAsync(Fault fault, CancellationToken cancellation)
    {
        var inject = new TimedCommand(StartNs, new UnitCommand { Inject = fault });
        var faulty = await WatchAsync([inject], cancellation).ConfigureAwait(false);
        var sound = await GetSoundRunAsync(cancellation).ConfigureAwait(false);
        return new FaultOutcome(VirtualTime.ToSeconds(StartNs), sound, faulty);
    }

    private Task<AdvanceResult> GetSoundRunAsync(CancellationToken cancellation)
    {
        lock (gate)
        {
            soundRun ??= WatchAsync([], cancellation);
            return soundRun;
        }
    }

    private async Task<AdvanceResult> WatchAsync(ImmutableArray<TimedCommand> commands, CancellationToken cancellation)
    {
        using var unit = start is null ? engine.Begin(device) : engine.Resume(device, start.Checkpoint);
        var watch = new Advance(StartNs + watchNs) { Commands = commands, IsFinal = true };
        return await unit.AdvanceAsync(watch, cancellation).ConfigureAwait(false);
    }
}
