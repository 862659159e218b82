using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Dispatch;
using Akka.Event;
using Akka.Hosting.Logging;
using Microsoft.Extensions.Logging;

using LogLevel = Microsoft.Extensions.Logging.LogLevel;

namespace Twin.Actors.Fleets;

/// <summary>
/// An Akka logger that passes entries to the service's log. Unlike Akka.Hosting's logger, it lowers most of Akka's own entries to
/// debug level.
/// </summary>
internal sealed partial class ActorLog : UntypedActor, IRequiresMessageQueue<ILoggerMessageQueueSemantics>
{
    private const string LogCategory = "Twin.Fleet";

    private static readonly string[] TellingPhrases = ["Buffer is full", "SBR took decision"];

    private readonly ILogger log = Context.System.Settings.Setup.Get<LoggerFactorySetup>().Value
        .LoggerFactory.CreateLogger(LogCategory);

    private readonly ErrorReporter errors = Context.System.Settings.Setup.Get<ErrorReporterSetup>().Value.Errors;

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case InitializeLogger:
                Sender.Tell(new LoggerInitialized());
                break;
            case LogEvent entry:
                Forward(entry);
                break;
        }
    }

    private static LogLevel ChooseLevel(LogEvent entry)
    {
        var namespaceParts = entry.LogClass.Namespace?.Split('.');

        // Akka's cluster modules warn of every routine retry. MembershipLog reports the changes that matter.
        var isFromCluster = namespaceParts is ["Akka", "Remote" or "Cluster" or "DistributedData", ..];
        var isRemotingError = entry is Error && entry.Cause?.GetType().Namespace == "Akka.Remote";
        if (isFromCluster || isRemotingError)
        {
            return NeedsAnOperator(entry) ? LogLevel.Warning : LogLevel.Debug;
        }

        var isFromTwin = namespaceParts is ["Twin", ..];
        return entry switch
        {
            Error => LogLevel.Error,
            Warning when isFromTwin => LogLevel.Warning,
            Info when isFromTwin => LogLevel.Information,
            _ => LogLevel.Debug,
        };
    }

    /// <summary>What Akka tells only its log: a message that it dropped, and the split-brain resolver's decision.</summary>
    private static bool NeedsAnOperator(LogEvent entry)
    {
        if (entry is not (Warning or Error))
        {
            return false;
        }

        var isDropped = entry.Cause is SerializationException || entry.Cause?.GetType().Name == "OversizedPayloadException";
        var text = entry.Message.ToString() ?? "";
        return isDropped || TellingPhrases.Any(phrase => text.Contains(phrase, StringComparison.Ordinal));
    }

    [LoggerMessage("{Text}")]
    private static partial void Write(ILogger log, LogLevel level, Exception? cause, object text);

    private void Forward(LogEvent entry)
    {
        var level = ChooseLevel(entry);

        // A supervisor logs each child that it stops or restarts. Our own actors warn only of failures.
        if (level >= LogLevel.Warning)
        {
            errors.Count(ErrorPlace.Actors);
        }

        if (log.IsEnabled(level))
        {
            Write(log, level, entry.Cause, entry.Message);
        }
    }
}
