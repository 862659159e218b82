using System.Collections.Concurrent;
using Akka.Actor;
using Akka.Configuration;
using Twin.Actors.Blocks;
using Twin.Actors.Chips;

namespace Twin.Actors.Units;

/// <summary>
/// Lends unit actors to code that is not an actor. The actors are pooled, so a sweep does not spawn one for each run.
/// </summary>
internal sealed class UnitEngine(ActorSystem system) : IAsyncDisposable
{
    private readonly ConcurrentBag<IActorRef> idleUnits = [];
    private bool ownsSystem;

    /// <summary>The dispatchers that any actor system needs to hold units.</summary>
    public static Config Config { get; } = ConfigurationFactory.ParseString($$"""
        {{UnitActor.UnitsDispatcher}} { type = Dispatcher, throughput = 1000 }
        {{UnitActor.BlocksDispatcher}} {
            type = Dispatcher
            throughput = 1000
            executor = "{{typeof(InlineExecutorConfigurator).FullName}}, Twin.Actors"
        }
        """);

    /// <summary>An engine on an actor system of its own, which logs nothing.</summary>
    public static UnitEngine Start()
    {
        var quiet = ConfigurationFactory.ParseString("""
            akka { loglevel = OFF, stdout-loglevel = OFF, log-dead-letters = off }
            akka.coordinated-shutdown.run-by-clr-shutdown-hook = off
            """);
        return new UnitEngine(ActorSystem.Create("twin", quiet.WithFallback(Config))) { ownsSystem = true };
    }

    /// <summary>Lends a unit that powers up at time 0, with its board's inputs unless others are given.</summary>
    public UnitLease Begin(Device device, Inputs? inputs = null) =>
        Lend(new BeginUnit(device, inputs ?? device.Model.DefaultInputs));

    public UnitLease Begin(BeginUnit begin) => Lend(begin);

    /// <summary>Lends a unit that resumes from a checkpoint.</summary>
    public UnitLease Resume(Device device, UnitCheckpoint checkpoint) => Lend(new ResumeUnit(device, checkpoint));

    public async ValueTask DisposeAsync()
    {
        if (ownsSystem)
        {
            await system.Terminate();
        }
    }

    private UnitLease Lend(object firstMessage)
    {
        idleUnits.TryTake(out var unit);
        unit ??= system.ActorOf(UnitActor.Props);
        unit.Tell(firstMessage);
        return new UnitLease(unit, idleUnits);
    }
}
