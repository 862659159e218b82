using System.Collections.Concurrent;
using System.Diagnostics;

namespace Twin.Tests.Support;

/// <summary>A program that a test has started, with all that it prints. It does not outlive the test.</summary>
internal sealed class ChildProcess : IAsyncDisposable
{
    private readonly Process process;
    private readonly ConcurrentQueue<string> output = new(), error = new();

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

        process.OutputDataReceived += (_, line) => Keep(output, line);
        process.ErrorDataReceived += (_, line) => Keep(error, line);
        process.Start();
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
        process.StandardInput.Write(input);
        process.StandardInput.Close();
    }

    public string Output => string.Join('\n', output);

    public string Error => string.Join('\n', error);

    /// <summary>The first wanted line on either stream.</summary>
    public async Task<string> LineAsync(Func<string, bool> wanted)
    {
        await Eventually.HoldsAsync(() => output.Concat(error).Any(wanted) || process.HasExited, "the program prints the line");
        if (process.HasExited)
        {
            await ExitAsync();
        }

        return output.Concat(error).FirstOrDefault(wanted)
            ?? throw new InvalidOperationException($"It ended with {process.ExitCode}:\n{Output}\n{Error}");
    }

    public async Task<int> ExitAsync()
    {
        await process.WaitForExitAsync().WaitAsync(Eventually.Patience);
        return process.ExitCode;
    }

    /// <summary>Sends a POSIX signal, and returns the exit code.</summary>
    public async Task<int> StopAsync(string signal = "TERM")
    {
        await SignalAsync(signal);
        return await ExitAsync();
    }

    public async Task SignalAsync(string signal)
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows has no signals.");
        using var kill = Process.Start("sh", ["-c", $"kill -s {signal} {process.Id}"]);
        await kill.WaitForExitAsync();
    }

    /// <summary>SIGKILL. Returns once it is gone.</summary>
    public void Kill()
    {
        process.Kill();
        process.WaitForExit();
    }

    public async ValueTask DisposeAsync()
    {
        process.Kill();
        await ExitAsync();
        process.Dispose();
    }

    private static void Keep(ConcurrentQueue<string> lines, DataReceivedEventArgs line)
    {
        if (line.Data is { } text)
        {
            lines.Enqueue(text);
        }
    }
}
