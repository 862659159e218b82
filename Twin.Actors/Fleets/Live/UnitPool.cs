using System.Collections.Concurrent;
using Akka.Actor;
using Akka.Dispatch;
using Twin.Actors.Units;

namespace Twin.Actors.Fleets.Live;

/// <summary>
/// The <see cref="UnitActor"/>s on which all of a node's simulated units run. A run takes one only once it has a thread, so a
/// handful serve any fleet. They stay in the processor's cache, and the collector has few of them to look through, which saves
/// more than it costs to load a unit for each run. Thread-safe.
/// </summary>
internal sealed class UnitPool : IExtension
{
    private readonly ExtendedActorSystem system;
    private readonly MessageDispatcher threads;

    /// <summary>By number of channels, since an actor keeps its blocks only for a chip with as many.</summary>
    private readonly ConcurrentDictionary<int, ConcurrentStack<IActorRef>> idle = [];

    private UnitPool(ExtendedActorSystem system)
    {
        this.system = system;
        threads = system.Dispatchers.Lookup(UnitActor.UnitsDispatcher);

        // Akka ends a dispatcher's threads when its last actor stops. This one makes that the end of the actor system.
        system.ActorOf(Props.Empty.WithDispatcher(UnitActor.UnitsDispatcher));
    }

    public IActorRefProvider ActorProvider => system.Provider;

    /// <summary>The actor system's one instance.</summary>
    public static UnitPool For(ActorSystem system) => PoolExtensionId.Instance.Apply(system);

    public void Schedule(UnitRun run) => threads.Schedule(run);

    /// <summary>The actor that was used last, or else a new one. It runs on the thread that sends to it.</summary>
    /// <exception cref="InvalidOperationException">The actor system is ending.</exception>
    public IActorRef Take(int channelCount)
    {
        GetIdle(channelCount).TryPop(out var actor);
        return actor ?? system.ActorOf(UnitActor.Props.WithDispatcher(UnitActor.BlocksDispatcher));
    }

    public void GiveBack(int channelCount, IActorRef actor) => GetIdle(channelCount).Push(actor);

    private ConcurrentStack<IActorRef> GetIdle(int channelCount) => idle.GetOrAdd(channelCount, _ => []);

    private sealed class PoolExtensionId : ExtensionIdProvider<UnitPool>
    {
        public static PoolExtensionId Instance { get; } = new();

        public override UnitPool CreateExtension(ExtendedActorSystem system) => new(system);
    }
}
