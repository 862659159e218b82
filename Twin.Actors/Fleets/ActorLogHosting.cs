using Akka.Actor.Setup;
using Akka.Event;
using Akka.Hosting;

namespace Twin.Actors.Fleets;

/// <summary>Makes <see cref="ActorLog"/> the actor system's only logger.</summary>
internal static class ActorLogHosting
{
    public static AkkaConfigurationBuilder WithActorLog(this AkkaConfigurationBuilder akka, ErrorReporter errors)
    {
        akka.AddSetup(new ErrorReporterSetup(errors));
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

/// <summary>Hands the <see cref="ErrorReporter"/> to <see cref="ActorLog"/>, which Akka creates without arguments.</summary>
internal sealed class ErrorReporterSetup(ErrorReporter errors) : Setup
{
    public ErrorReporter Errors => errors;
}
