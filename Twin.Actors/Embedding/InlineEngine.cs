using Akka.Actor;
using Akka.Configuration;
using Twin.Actors.Blocks;
using Twin.Actors.Units;

namespace Twin.Actors.Embedding;

/// <summary>
/// The one actor system behind every <see cref="BacklightUnit"/> of a process. A unit's mailbox runs on the thread that sent to
/// it, as its blocks' do, because waking another thread costs more than a step of a settled unit.
/// </summary>
internal static class InlineEngine
{
    // A mailbox that has used up its throughput schedules itself again, which on this executor would deepen the stack.
    private static readonly string Settings = $$"""
        akka { loglevel = OFF, stdout-loglevel = OFF, log-dead-letters = off }
        akka.coordinated-shutdown.run-by-clr-shutdown-hook = off
        {{UnitActor.UnitsDispatcher}} {
            throughput = {{int.MaxValue}}
            executor = "{{typeof(InlineExecutorConfigurator).FullName}}, Twin.Actors"
        }
        """;

    private static readonly Lazy<UnitEngine> Engine = new(Start);

    /// <summary>It starts when first wanted and is never stopped. It has only background threads.</summary>
    public static UnitEngine Shared => Engine.Value;

    private static UnitEngine Start()
    {
        var config = ConfigurationFactory.ParseString(Settings).WithFallback(UnitEngine.Config);
        return new UnitEngine(ActorSystem.Create("twin", config));
    }
}
