using System.Diagnostics;
using Twin.Host.Parsing.Documents;

namespace Twin.Host.Serving;

/// <summary>
/// The service's log: a line for each entry, with its trace id. A client cannot flood it, nor send it control characters.
/// </summary>
internal sealed class TerminalLog(TextWriter writer, TimeProvider clock) : ILoggerProvider, ILogger
{
    private const int MaxLength = 1000;
    private const int LinesInBurst = 50;

    private static readonly TimeSpan Burst = TimeSpan.FromSeconds(10);

    private readonly Lock gate = new();
    private long burstBegan = clock.GetTimestamp();
    private int lines;
    private bool everything;

    /// <summary>The service's own entries from <paramref name="level"/> up, and only the libraries' warnings.</summary>
    public void AddTo(ILoggingBuilder logging, LogLevel level)
    {
        everything = level < LogLevel.Information;
        logging.AddProvider(this)
            .SetMinimumLevel(everything ? LogLevel.Information : level > LogLevel.Warning ? level : LogLevel.Warning)
            .AddFilter("Twin", level)

            // It warns of keys that are stored unencrypted, which only the dashboard's cookie depends on.
            .AddFilter("Microsoft.AspNetCore.DataProtection", LogLevel.Error);
    }

    public ILogger CreateLogger(string categoryName) => this;

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public bool IsEnabled(LogLevel logLevel) => logLevel != LogLevel.None;

    public void Log<TState>(
        LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
    {
        // The host logs a failed start and then throws it, and it is told then, in one line.
        if (eventId.Name == "HostedServiceStartupFaulted")
        {
            return;
        }

        var trace = Activity.Current is { } span ? $" trace_id={span.TraceId}" : "";
        var detail = exception is null ? ""
            : logLevel >= LogLevel.Error ? $"\n{exception}"
            : $": {Spelling.Printable(exception.Message, MaxLength)}";
        lock (gate)
        {
            if (clock.GetElapsedTime(burstBegan) > Burst)
            {
                EndBurst();
            }

            if (everything || logLevel == LogLevel.Critical || ++lines <= LinesInBurst)
            {
                Write(logLevel, Spelling.Printable(formatter(state, exception), MaxLength) + trace + detail);
            }
        }
    }

    public void Dispose()
    {
        lock (gate)
        {
            EndBurst();
        }
    }

    private void EndBurst()
    {
        if (lines > LinesInBurst)
        {
            Write(LogLevel.Warning, $"{lines - LinesInBurst} more lines were left out; --log-level debug shows all");
        }

        (lines, burstBegan) = (0, clock.GetTimestamp());
    }

    private void Write(LogLevel level, string text)
    {
        var word = level switch
        {
            LogLevel.Information => "info",
            LogLevel.Warning => "warn",
            >= LogLevel.Error => "error",
            _ => "debug",
        };
        writer.WriteLine($"{clock.GetUtcNow():yyyy-MM-ddTHH:mm:ss.fffZ} {word,-5} {text}");
    }
}
