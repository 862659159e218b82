using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using Akka.Actor;
using Twin.Actors.Chips;
using Twin.Actors.Units;

namespace Twin.Actors.Mirrors;

/// <summary>
/// Runs the twins of all a node's mirrors on a few unit actors, so that a twin at rest is only its checkpoint. Units that need
/// the same warm-up at the same time, as when a fleet comes online, wait for one run of it.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "It lasts as long as the actor system, and the semaphore holds no handle.")]
internal sealed class TwinRunner(ActorSystem system) : IExtension
{
    /// <summary>Enough to keep every unit thread busy.</summary>
    private readonly SemaphoreSlim turns = new(8 * Environment.ProcessorCount);

    /// <summary>A unit actor keeps its blocks only for a chip with as many channels.</summary>
    private readonly ConcurrentDictionary<int, UnitEngine> enginesByChannelCount = [];

    private readonly ConcurrentDictionary<(BoardModel, Inputs), Lazy<Task<AdvanceResult>>> runningWarmUps = [];

    /// <summary>The actor system's one instance.</summary>
    public static TwinRunner For(ActorSystem system) => Provider.Instance.Apply(system);

    /// <exception cref="InvalidOperationException">A block threw.</exception>
    public async Task<AdvanceResult> RunAsync(BoardModel model, TwinStep step)
    {
        if (step.WarmsUpTo is not { } inputs)
        {
            return await RunInTurnAsync(model, step);
        }

        var warmUp = runningWarmUps.GetOrAdd((model, inputs), new Lazy<Task<AdvanceResult>>(() => RunInTurnAsync(model, step)));
        try
        {
            return await warmUp.Value;
        }
        finally
        {
            runningWarmUps.TryRemove(KeyValuePair.Create((model, inputs), warmUp));
        }
    }

    private async Task<AdvanceResult> RunInTurnAsync(BoardModel model, TwinStep step)
    {
        await turns.WaitAsync();
        try
        {
            var engine = enginesByChannelCount.GetOrAdd(model.Chip.Drivers.Channels, _ => new UnitEngine(system));
            return await step.RunAsync(engine, CancellationToken.None);
        }
        finally
        {
            turns.Release();
        }
    }

    private sealed class Provider : ExtensionIdProvider<TwinRunner>
    {
        public static Provider Instance { get; } = new();

        public override TwinRunner CreateExtension(ExtendedActorSystem system) => new(system);
    }
}
