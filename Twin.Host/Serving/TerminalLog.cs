using System.Diagnostics;

namespace Twin.Host.Serving;

/// <summary>
/// The service's log: a line for each entry, with its trace id. A client cannot flood it, nor send it control characters.
/// </summary>
internal sealed class TerminalLog(TextWriter writer, TimeProvider clock) : ILoggerProvider, ILogger
{
    private const int MaxMessageLength = 1000;
    private const int MaxLinesPerWindow = 50;

    /// <summary>Lines are counted over this period. Lines beyond the limit are left out, and their number is logged.</summary>
    private static readonly TimeSpan Window = TimeSpan.FromSeconds(10);

    private readonly Lock gate = new();
    private long windowStartTimestamp = clock.GetTimestamp();
    private int linesInWindow;

    /// <summary>With <c>--log-level debug</c> no line is left out.</summary>
    private bool isDebugging;

    /// <summary>Makes this a provider of the host's logging.</summary>
    /// <param name="level">The lowest level of the service's own entries that is written.</param>
    public void AddTo(ILoggingBuilder logging, LogLevel level)
    {
        isDebugging = level < LogLevel.Information;
        logging.AddProvider(this);
        logging.SetMinimumLevel(ChooseLibraryLevel(level));
        logging.AddFilter("Twin", level);

        // Data Protection warns that its keys are unencrypted. They stay in memory, and only the dashboard's cookie uses them.
        logging.AddFilter("Microsoft.AspNetCore.DataProtection", LogLevel.Error);
    }

    public ILogger CreateLogger(string categoryName) => this;

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public bool IsEnabled(LogLevel logLevel) => logLevel != LogLevel.None;

    public void Log<TState>(
        LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
    {
        // The host logs a failed start and then throws it. The command line reports that exception, in one line.
        if (eventId.Name == "HostedServiceStartupFaulted")
        {
            return;
        }

        var trace = Activity.Current is { } span ? $" trace_id={span.TraceId}" : "";
        var cause = DescribeException(exception, logLevel);
        lock (gate)
        {
            if (clock.GetElapsedTime(windowStartTimestamp) > Window)
            {
                EndWindow();
            }

            var isLimited = !isDebugging && logLevel != LogLevel.Critical;
            if (isLimited)
            {
                linesInWindow++;
                if (linesInWindow > MaxLinesPerWindow)
                {
                    return;
                }
            }

            var message = Spelling.Printable(formatter(state, exception), MaxMessageLength);
            WriteLine(logLevel, message + trace + cause);
        }
    }

    public void Dispose()
    {
        lock (gate)
        {
            EndWindow();
        }
    }

    /// <summary>The libraries' entries are written only from warnings up, unless the service's level is debug.</summary>
    private static LogLevel ChooseLibraryLevel(LogLevel serviceLevel) => serviceLevel switch
    {
        < LogLevel.Information => LogLevel.Information,
        > LogLevel.Warning => serviceLevel,
        _ => LogLevel.Warning,
    };

    /// <summary>An error gets its stack trace; a lower level gets only the exception's message.</summary>
    private static string DescribeException(Exception? exception, LogLevel level)
    {
        if (exception is null)
        {
            return "";
        }

        if (level >= LogLevel.Error)
        {
            return $"\n{exception}";
        }

        return $": {Spelling.Printable(exception.Message, MaxMessageLength)}";
    }

    private void EndWindow()
    {
        var leftOut = linesInWindow - MaxLinesPerWindow;
        if (leftOut > 0)
        {
            WriteLine(LogLevel.Warning, $"{leftOut} more lines were left out; --log-level debug shows all");
        }

        linesInWindow = 0;
        windowStartTimestamp = clock.GetTimestamp();
    }

    private void WriteLine(LogLevel level, string text)
    {
        var levelName = level switch
        {
            LogLevel.Information => "info",
            LogLevel.Warning => "warn",
            >= LogLevel.Error => "error",
            _ => "debug",
        };
        writer.WriteLine($"{clock.GetUtcNow():yyyy-MM-ddTHH:mm:ss.fffZ} {levelName,-5} {text}");
    }
}
