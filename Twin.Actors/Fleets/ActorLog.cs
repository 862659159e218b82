using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Dispatch;
using Akka.Event;
using Microsoft.Extensions.Logging;
using LogLevel = Microsoft.Extensions.Logging.LogLevel;

namespace Twin.Actors.Fleets;

/// <summary>Passes what actors log to the service's log.</summary>
internal sealed partial class ActorLog : UntypedActor, IRequiresMessageQueue<ILoggerMessageQueueSemantics>
{
    private readonly ILogger log = Context.System.Settings.Setup.Get<Destination>().Value.Log;

    protected override void OnReceive(object message)
    {
        if (message is InitializeLogger)
        {
            Sender.Tell(new LoggerInitialized());
        }
        else if (message is LogEvent entry && LevelOf(entry) is var level && log.IsEnabled(level))
        {
            Write(log, level, entry.Cause, entry.Message);
        }
    }

    /// <summary>
    /// The cluster's parts warn of every routine retry. What matters of that, the membership log says in a line.
    /// </summary>
    private static LogLevel LevelOf(LogEvent entry) => (entry, entry.LogClass.Namespace?.Split('.')) switch
    {
        (_, ["Akka", "Remote" or "Cluster" or "DistributedData", ..]) => LogLevel.Debug,
        (Error { Cause: { } cause }, _) when cause.GetType().Namespace == "Akka.Remote" => LogLevel.Debug,
        (Error, _) => LogLevel.Error,
        (Warning, ["Twin", ..]) => LogLevel.Warning,
        (Info, ["Twin", ..]) => LogLevel.Information,
        _ => LogLevel.Debug,
    };

    [LoggerMessage("{Text}")]
    private static partial void Write(ILogger log, LogLevel level, Exception? cause, object text);

    /// <summary>Takes the place of the console while the actor system starts and stops.</summary>
    public sealed class Silence : MinimalLogger
    {
        protected override void Log(object message)
        {
        }
    }

    public sealed class Destination(ILogger log) : Setup
    {
        public ILogger Log => log;
    }
}
