using System.Runtime.CompilerServices;
using Microsoft.Extensions.Logging;

namespace Twin.Actors.Fleets;

/// <summary>
/// Where a caught exception goes when no caller will hear of it. Each one is counted by its place. It is also logged, unless the
/// same method has logged that type of exception within the last minute, so a retry loop may report every attempt.
/// </summary>
internal sealed partial class ErrorReporter(ILogger<ErrorReporter> log, TimeProvider clock)
{
    private static readonly TimeSpan QuietPeriod = TimeSpan.FromMinutes(1);

    private readonly long[] counts = new long[Enum.GetValues<ErrorPlace>().Length];
    private readonly Dictionary<ErrorKind, LastLine> lastLines = [];

    /// <summary>How many errors a place has had since the service started.</summary>
    public long this[ErrorPlace place] => Interlocked.Read(ref counts[(int)place]);

    /// <summary>Reports a failure that is to be expected now and then, such as an outage: a warning with its message.</summary>
    /// <param name="what">What could not be done, as a sentence with no full stop: "Old events could not be deleted".</param>
    public void Report(ErrorPlace place, string what, Exception? cause = null, [CallerMemberName] string caller = "") =>
        CountAndLog(LogLevel.Warning, new ErrorKind(place, caller, cause?.GetType()), what, cause);

    /// <summary>Reports a failure that should never happen: an error with its stack trace.</summary>
    public void ReportUnexpected(ErrorPlace place, string what, Exception? cause, [CallerMemberName] string caller = "") =>
        CountAndLog(LogLevel.Error, new ErrorKind(place, caller, cause?.GetType()), what, cause);

    /// <summary>Reports the failure of a task that nobody awaits, if it should fail.</summary>
    public void Watch(Task task, ErrorPlace place, string what, [CallerMemberName] string caller = "") =>
        _ = task.ContinueWith(
            failed => ReportUnexpected(place, what, failed.Exception?.GetBaseException(), caller),
            CancellationToken.None,
            TaskContinuationOptions.OnlyOnFaulted,
            TaskScheduler.Default);

    /// <summary>
    /// Waits for a part that is being stopped. If it fails or is too slow, that is reported and the stop goes on.
    /// </summary>
    public async Task WaitForEndAsync(Task ending, ErrorPlace place, string what, [CallerMemberName] string caller = "")
    {
        await ending.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (ending.Exception is { } failure)
        {
            Report(place, what, failure.GetBaseException(), caller);
        }
    }

    /// <summary>Only counts an error, for a caller that writes a log line of its own.</summary>
    public void Count(ErrorPlace place) => Interlocked.Increment(ref counts[(int)place]);

    [LoggerMessage("{What}{Repeats}")]
    private static partial void Write(ILogger log, LogLevel level, Exception? cause, string what, string repeats);

    private void CountAndLog(LogLevel level, ErrorKind kind, string what, Exception? cause)
    {
        Count(kind.Place);

        LastLine? last;
        lock (lastLines)
        {
            last = lastLines.GetValueOrDefault(kind);
            if (last is not null && clock.GetElapsedTime(last.Timestamp) < QuietPeriod)
            {
                last.UnloggedCount++;
                return;
            }

            lastLines[kind] = new LastLine(clock.GetTimestamp());
        }

        var repeats = last is { UnloggedCount: > 0 } ? $" (and {last.UnloggedCount} more like it since the last line)" : "";
        Write(log, level, cause, what, repeats);
    }

    /// <summary>Errors that share a log line. It holds no text of a user's, so there are only so many kinds.</summary>
    private readonly record struct ErrorKind(ErrorPlace Place, string Caller, Type? ExceptionType);

    /// <summary>When a kind of error was last logged, and how often it has happened since.</summary>
    private sealed class LastLine(long timestamp)
    {
        public long Timestamp => timestamp;

        public long UnloggedCount { get; set; }
    }
}
