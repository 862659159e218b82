using System.Collections.Concurrent;
using Akka.Actor;
using Akka.Configuration;
using Twin.Actors.Blocks;
using Twin.Actors.Chips;

namespace Twin.Actors.Units;

/// <summary>
/// Lends out units to code that is not an actor. They are reused, so a sweep does not spawn actors for each run.
/// </summary>
internal sealed class Engine(ActorSystem system) : IAsyncDisposable
{
    private readonly ConcurrentBag<IActorRef> idle = [];
    private bool ownsSystem;

    /// <summary>What any actor system that holds units needs in its configuration.</summary>
    public static Config Config { get; } = ConfigurationFactory.ParseString($$"""
        twin.units { type = Dispatcher, throughput = 1000 }
        twin.blocks { type = Dispatcher, throughput = 1000, executor = "{{typeof(SendersThread).FullName}}, Twin.Actors" }
        """);

    /// <summary>An engine on a quiet actor system of its own.</summary>
    public static Engine Start()
    {
        var quiet = ConfigurationFactory.ParseString("""
            akka { loglevel = OFF, stdout-loglevel = OFF, log-dead-letters = off }
            akka.coordinated-shutdown.run-by-clr-shutdown-hook = off
            """);
        return new Engine(ActorSystem.Create("twin", quiet.WithFallback(Config))) { ownsSystem = true };
    }

    public UnitLease Begin(Device device, Inputs? inputs = null) => Lend(new Begin(device, inputs ?? device.Model.DefaultInputs));

    public UnitLease Begin(Begin begin) => Lend(begin);

    public UnitLease Resume(Device device, UnitCheckpoint checkpoint) => Lend(new Resume(device, checkpoint));

    public async ValueTask DisposeAsync()
    {
        if (ownsSystem)
        {
            await system.Terminate();
        }
    }

    private UnitLease Lend(object opening)
    {
        var unit = idle.TryTake(out var used) ? used : system.ActorOf(UnitActor.Props);
        unit.Tell(opening);
        return new UnitLease(unit, idle);
    }
}

/// <summary>The use of one unit, until disposed of.</summary>
internal sealed class UnitLease(IActorRef unit, ConcurrentBag<IActorRef> idle) : IDisposable
{
    private bool returned;

    /// <exception cref="InvalidOperationException">A block threw.</exception>
    public async Task<AdvanceResult> AdvanceAsync(Advance request, CancellationToken cancellation = default) =>
        await unit.Ask(request, cancellation).ConfigureAwait(false) switch
        {
            AdvanceResult advanced => advanced,
            var failure => throw new InvalidOperationException($"The unit could not advance: {failure}"),
        };

    public void Dispose()
    {
        if (!returned)
        {
            returned = true;
            idle.Add(unit);
        }
    }
}
