using Akka.Event;
using Akka.Hosting;

namespace Twin.Actors.Fleets;

/// <summary>Makes <see cref="ActorLog"/> the actor system's only logger.</summary>
internal static class ActorLogHosting
{
    public static AkkaConfigurationBuilder WithActorLog(this AkkaConfigurationBuilder akka)
    {
        akka.ConfigureLoggers(loggers =>
        {
            loggers.LogLevel = LogLevel.InfoLevel;
            loggers.DeadLetterOptions = new DeadLetterOptions { ShouldLog = TriStateValue.None };
            loggers.ClearLoggers().AddLogger<ActorLog>();
        });

        var hocon = $$"""
            akka {
              logger-startup-timeout = 60s
              stdout-loglevel = OFF
              stdout-logger-class = "{{typeof(SilentStdoutLogger).AssemblyQualifiedName}}"
            }
            """;
        return akka.AddHocon(hocon, HoconAddMode.Prepend);
    }

    /// <summary>Discards what Akka would print on standard output while the actor system starts and stops.</summary>
    internal sealed class SilentStdoutLogger : MinimalLogger
    {
        protected override void Log(object message)
        {
        }
    }
}
