using System.Collections.Concurrent;
using System.Diagnostics;

namespace Twin.Tests.Support;

/// <summary>A program that a test has started, with all that it prints. It does not outlive the test.</summary>
internal sealed class ChildProcess : IAsyncDisposable
{
    private readonly Process process;
    private readonly ConcurrentQueue<string> outputLines = new();
    private readonly ConcurrentQueue<string> errorLines = new();

    public ChildProcess(
        string program, IEnumerable<string> args, IReadOnlyDictionary<string, string>? environment = null, string input = "")
    {
        process = new Process
        {
            StartInfo = new ProcessStartInfo(program, args)
            {
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            },
        };
        foreach (var (name, value) in environment ?? ImmutableDictionary<string, string>.Empty)
        {
            process.StartInfo.Environment[name] = value;
        }

        process.OutputDataReceived += (_, line) => AppendLine(outputLines, line);
        process.ErrorDataReceived += (_, line) => AppendLine(errorLines, line);
        process.Start();
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
        process.StandardInput.Write(input);
        process.StandardInput.Close();
    }

    public string Output => string.Join('\n', outputLines);

    public string Error => string.Join('\n', errorLines);

    private IEnumerable<string> AllLines => outputLines.Concat(errorLines);

    /// <summary>Waits for the first wanted line on either stream. It fails if the program ends without printing one.</summary>
    public async Task<string> WaitForLineAsync(Func<string, bool> wanted)
    {
        await Eventually.HoldsAsync(() => AllLines.Any(wanted) || process.HasExited, "the program prints the line");
        if (process.HasExited)
        {
            // This also waits until the last lines have been read.
            await WaitForExitAsync();
        }

        return AllLines.FirstOrDefault(wanted)
            ?? throw new InvalidOperationException($"It ended with {process.ExitCode}:\n{Output}\n{Error}");
    }

    /// <summary>Waits for the program to end, and returns its exit code.</summary>
    public async Task<int> WaitForExitAsync()
    {
        await process.WaitForExitAsync().WaitAsync(Eventually.Timeout);
        return process.ExitCode;
    }

    /// <summary>Sends a POSIX signal, and returns the exit code.</summary>
    public async Task<int> StopAsync(string signal = "TERM")
    {
        await SignalAsync(signal);
        return await WaitForExitAsync();
    }

    /// <summary>Sends a POSIX signal, such as <c>STOP</c>, without waiting for its effect.</summary>
    public async Task SignalAsync(string signal)
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows has no signals.");
        using var kill = Process.Start("sh", ["-c", $"kill -s {signal} {process.Id}"]);
        await kill.WaitForExitAsync();
    }

    /// <summary>Sends SIGKILL, and returns once the program has ended.</summary>
    public void Kill()
    {
        process.Kill();
        process.WaitForExit();
    }

    public async ValueTask DisposeAsync()
    {
        process.Kill();
        await WaitForExitAsync();
        process.Dispose();
    }

    private static void AppendLine(ConcurrentQueue<string> lines, DataReceivedEventArgs line)
    {
        if (line.Data is { } text)
        {
            lines.Enqueue(text);
        }
    }
}
